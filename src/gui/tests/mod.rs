//! Each task, driven through the window with keys and mouse, and heard through a mock sound card.

mod album;
mod audition;
mod clock;
mod comparing;
mod comping;
mod correcting;
mod marking;
mod methods;
mod mixing;
mod notation;
mod opening;
mod pages;
mod pictures;
mod projects;
mod recording;
mod revising;
mod routing;
mod safety;
mod scores;
mod slips;
mod sonata;
mod splicing;
mod studio;
mod viewing;
mod watching;

use crate::editor::tests::day;
