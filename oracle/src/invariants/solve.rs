use arbitrary::{Result, Unstructured};
use precoord::{Budget, Coordination, SearchOptions, Verdict};

use crate::cases::{self, read_order};
use crate::model::{Model, Relation};

/// Every method, and the search at any step, is coordinated with true counts. A search is no worse
/// than DP*, nor that than DP; it is minimal when it says so; and steps do not change its result.
pub fn solve(bytes: &mut Unstructured) -> Result<()> {
    let (model, mut memory) = (cases::instance(bytes)?, Vec::new());
    let mut coordination = cases::load(&model, &mut memory, bytes)?;
    super::check::constrain(&mut coordination, &model, bytes)?;

    coordination.depth_partition();
    let dp = confirmed(&mut coordination, &model);
    coordination.dp_star_with(|set| set.last().unwrap()).unwrap();
    assert!(confirmed(&mut coordination, &model).is_subset(&dp));
    coordination.dp_star();
    assert!(confirmed(&mut coordination, &model).is_subset(&dp));
    let mut added = cases::cost(&coordination);

    let mut options = SearchOptions::default();
    (options.effort, options.seed) = (bytes.ratio(3, 4)?.into(), bytes.arbitrary()?);
    let mut search = coordination.search(options);
    for _ in 0..bytes.int_in_range(0..=4)? {
        let progress =
            search.step(Budget(bytes.int_in_range(0..=1 << 16)? >> bytes.int_in_range(0..=8)?));
        let order = safe_order(search.coordination(), &model);
        assert!(progress.added <= added && progress.added == cases::cost(search.coordination()));
        assert!(!progress.is_minimal || model.is_minimal(&order));
        added = progress.added;
    }
    if bytes.ratio(1, 4)? {
        confirmed(&mut coordination, &model);
        return Ok(());
    }
    let progress = search.finish();
    let order = confirmed(&mut coordination, &model);
    assert!(
        progress.is_finished
            && progress.added <= added
            && progress.added == cases::cost(&coordination)
    );
    assert!(progress.is_minimal && model.is_minimal(&order));
    assert_eq!(progress.added > 0, model.can_deadlock(&model.inherited()));

    let mut other_memory = Vec::new();
    let mut again = cases::load(&model, &mut other_memory, bytes)?;
    again.search(options).finish();
    assert_eq!(read_order(&again, &model), order);
    Ok(())
}

pub(super) fn safe_order(coordination: &Coordination, model: &Model) -> Relation {
    let order = read_order(coordination, model);
    assert!(!model.can_deadlock(&order));
    order
}

fn confirmed(coordination: &mut Coordination, model: &Model) -> Relation {
    assert!(matches!(coordination.check(Budget::DEFAULT), Verdict::Coordinated));
    safe_order(coordination, model)
}
