//! Cuts lines and areas at the unit square. A page's SVG has no ids, and so no clipping paths.

use super::scale::is_on_axis;

/// The part of a segment that lies in the unit square (Liang and Barsky).
pub(super) fn clip(from: [f64; 2], to: [f64; 2]) -> Option<[[f64; 2]; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (start, end) in from.into_iter().zip(to) {
        if is_on_axis(start) && is_on_axis(end) {
            continue;
        }
        if start == end {
            return None;
        }
        let [at_zero, at_one] = [0.0, 1.0].map(|edge| (edge - start) / (end - start));
        enter = enter.max(at_zero.min(at_one));
        leave = leave.min(at_zero.max(at_one));
    }
    let between = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
    (enter <= leave).then(|| [between(enter), between(leave)])
}

/// The corners of the part of a polygon that lies in the unit square (Sutherland and Hodgman).
pub(super) fn clip_polygon(mut corners: Vec<[f64; 2]>) -> Vec<[f64; 2]> {
    for (axis, edge, inwards) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
        let is_inside = |corner: [f64; 2]| (corner[axis] - edge) * inwards >= 0.0;
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            kept.extend(is_inside(from).then_some(from));
            if is_inside(from) != is_inside(to) {
                let share = (edge - from[axis]) / (to[axis] - from[axis]);
                kept.push([0, 1].map(|it| from[it] + share * (to[it] - from[it])));
            }
        }
        corners = kept;
    }
    corners
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_is_cut_at_the_frame() {
        assert_eq!(clip([0.5, 0.5], [1.0, -0.5]), Some([[0.5, 0.5], [0.75, 0.0]]));
        assert_eq!(clip([-1.0, 0.5], [3.0, 0.5]), Some([[0.0, 0.5], [1.0, 0.5]]));
        assert_eq!(clip([0.0, 2.0], [1.0, 2.0]), None);
        assert_eq!(clip([0.5, 2.0], [2.0, 0.9]), None);
    }

    #[test]
    fn a_polygon_is_cut_at_the_frame() {
        let cut = clip_polygon(vec![[0.5, 0.5], [1.5, 0.5], [0.5, 0.75]]);
        assert_eq!(cut, [[0.5, 0.5], [1.0, 0.5], [1.0, 0.625], [0.5, 0.75]]);
        assert!(clip_polygon(vec![[2.0, 0.5], [3.0, 0.5], [2.0, 0.75]]).is_empty());
    }
}
