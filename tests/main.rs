//! Tests of the program and the library from outside.

mod aligning;
mod analyzing;
mod evaluating;
mod files;
mod layers;
mod library;
mod methods;
mod projects;
mod reports;
mod studio;
