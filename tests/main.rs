//! Tests of the program and the library from outside.

mod aligning;
mod analyzing;
mod building;
mod evaluating;
mod files;
mod following;
mod layers;
mod library;
#[cfg(target_os = "linux")]
mod limits;
mod methods;
mod pages;
mod projects;
mod reports;
mod routes;
mod safety;
mod studio;
