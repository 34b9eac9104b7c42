// ANCHOR: range
fn tidal_range(levels: &[i32]) -> Option<i32> {
    Some(levels.iter().max()? - levels.iter().min()?)
}
// ANCHOR_END: range

fn main() {
    // ANCHOR: call
    assert_eq!(tidal_range(&[40, 310, -15]), Some(325));
    // ANCHOR_END: call
}
