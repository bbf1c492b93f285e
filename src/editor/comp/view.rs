//! The shown comp with all that the window says of it, worked out once for each change.

use std::ops::Deref;
use std::sync::Arc;

use crate::comp::{BarLine, Comp, Fault, Route, Row, Timeline, Unwritten, bar_lines, faults};
use crate::take::Material;

/// A comp's timeline, with its faults and its route as a row.
#[derive(Debug)]
pub struct CompView {
    /// The comp's index in the project.
    pub index: usize,
    pub timeline: Arc<Timeline>,
    pub faults: Vec<Fault>,
    pub bar_lines: Vec<BarLine>,
    /// The unwritten music that it holds, each with its time through.
    pub unwritten: Vec<(usize, Unwritten)>,
    /// The most times that the route goes through any bar.
    pub times_through: usize,
    pub row: Row,
    /// The route with the most jumps that the comp has had. Its sections stay in the row of a score with no signs.
    jumping_route: Route,
}

impl Deref for CompView {
    type Target = Timeline;

    fn deref(&self) -> &Timeline {
        &self.timeline
    }
}

impl CompView {
    /// The view of `comp`. `last` is that of the same comp before it changed.
    pub(super) fn new(
        index: usize,
        comp: Arc<Comp>,
        material: Material,
        last: Option<&Self>,
    ) -> Self {
        let timeline = Arc::new(Timeline::new(comp, material));
        let Timeline { comp, material, stretches, .. } = &*timeline;
        let route = &comp.route;
        let unwritten = Unwritten::in_comp(comp, material, stretches).into_iter();
        let unwritten = unwritten
            .map(|(stretch, music)| (route.times_before(stretch.leg, music.position()), music));
        let times = route.legs.iter().map(|leg| route.legs_through(leg.start).count()).max();
        let score = &material.scores[comp.score];
        let last = last.filter(|last| Arc::ptr_eq(&last.material.scores[last.comp.score], score));
        let earlier = last.map_or(route, |last| &last.jumping_route);
        Self {
            index,
            faults: faults(comp, material),
            bar_lines: bar_lines(comp, material),
            unwritten: unwritten.collect(),
            times_through: times.unwrap_or(1).max(1),
            row: Row::of(score, route, earlier),
            jumping_route: if route.legs.len() >= earlier.legs.len() { route } else { earlier }
                .clone(),
            timeline,
        }
    }

    /// Whether this is still the view of `comp`. A rating or a name, or a change to a take that the
    /// comp does not use, leaves its pieces and faults as they are.
    pub(super) fn fits(&self, comp: &Arc<Comp>, material: &Material) -> bool {
        let is_same = |take| match [&self.material, material].map(|all| all.take(take)) {
            [Ok(old), Ok(new)] => {
                (Arc::ptr_eq(&old.alignment, &new.alignment) && old.source == new.source)
                    && Arc::ptr_eq(&old.deviations, &new.deviations)
                    && old.review.marks == new.review.marks
                    && old.review.dismissed_slips == new.review.dismissed_slips
            }
            _ => false,
        };
        Arc::ptr_eq(&self.comp, comp)
            && Arc::ptr_eq(&self.material.scores[comp.score], &material.scores[comp.score])
            && comp.clips.iter().filter_map(|clip| clip.take).all(is_same)
    }
}
