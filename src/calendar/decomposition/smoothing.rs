//! The parts of a stretch of the series, given all of it.

use nalgebra::DMatrix;

use super::components::{Component, Components};
use super::regression::{Regression, Stretch};
use super::system::Orders;
use crate::calendar::days::NAMES;
use crate::numeric::kalman::{Path, Smoothed, Target};
use crate::numeric::vector;

/// The combinations of the states that a forward pass must follow for [`components`].
pub(super) fn targets(orders: Orders, stretch: &Stretch) -> Vec<Target> {
    paths(orders, stretch).into_iter().map(|path| path.target).collect()
}

pub(super) fn components(
    orders: Orders,
    regression: &Regression,
    series: &[f64],
    stretch: &Stretch,
    path: &Path<'_>,
) -> Components {
    let n = series.len();
    let mut components = Components {
        trend: None,
        cycle: None,
        seasonal: None,
        calendar: None,
        regression: None,
        irregular: series.to_vec(),
        moving: Vec::new(),
        weekdays: Vec::new(),
    };
    for (wanted, smoothed) in paths(orders, stretch).iter().zip(path.smooth()) {
        let Smoothed { means, mut variances } = smoothed;
        let direct = DMatrix::from_fn(n, stretch.regressors.ncols(), &wanted.direct);
        let mut values = means[..n].to_vec();
        vector::axpy(1.0, (&direct * &stretch.coefficients).as_slice(), &mut values);
        vector::axpy(1.0, &regression.variances(&direct, &means[n..]), &mut variances);
        wanted.role.file(Component::new(wanted.name, values, &variances), &mut components);
    }
    components
}

/// Where a smoothed path goes.
#[derive(Clone, Copy)]
enum Role {
    Trend,
    Seasonal,
    Cycle,
    Calendar,
    Regression,
    Moving,
    Weekday,
}

impl Role {
    fn file(self, component: Component, components: &mut Components) {
        let slot = match self {
            Self::Moving => return components.moving.push(component),
            Self::Weekday => return components.weekdays.push(component),
            Self::Trend => &mut components.trend,
            Self::Seasonal => &mut components.seasonal,
            Self::Cycle => &mut components.cycle,
            Self::Calendar => &mut components.calendar,
            Self::Regression => &mut components.regression,
        };
        vector::axpy(-1.0, component.values(), &mut components.irregular);
        *slot = Some(component);
    }
}

/// A path to smooth: a combination of the states, plus one of the fixed coefficients.
struct Wanted<'a> {
    role: Role,
    name: &'a str,
    target: Target,
    /// The weight of a coefficient, by period and column.
    direct: Box<dyn Fn(usize, usize) -> f64 + 'a>,
}

fn paths<'a>(orders: Orders, stretch: &'a Stretch) -> Vec<Wanted<'a>> {
    let Stretch { fixed, moving, regressors: x, .. } = stretch;
    let (first, k, g) = (orders.moving(), fixed.columns.width(), moving.columns.width());
    let state = |role, name, i| Wanted {
        role,
        name,
        target: Target::state(i),
        direct: Box::new(|_, _| 0.0),
    };
    let regression = |role, name, varying, columns: std::ops::Range<usize>| Wanted {
        role,
        name,
        target: Target { weights: Vec::new(), varying },
        direct: Box::new(move |t, j| if columns.contains(&j) { x[(t, j)] } else { 0.0 }),
    };
    let weekday = |day: usize| {
        let weights = moving.weekly.iter().enumerate().map(|(j, week)| (first + j, week[day]));
        Wanted {
            role: Role::Weekday,
            name: NAMES[day],
            target: Target { weights: weights.collect(), varying: false },
            direct: Box::new(move |_, j| fixed.weekly.get(j).map_or(0.0, |week| week[day])),
        }
    };
    let parts = [(Role::Trend, "trend"), (Role::Seasonal, "seasonal"), (Role::Cycle, "cycle")];
    let present = parts.into_iter().zip(orders.current());
    let mut paths: Vec<_> =
        present.filter_map(|((role, name), i)| Some(state(role, name, i?))).collect();
    paths.extend((k + g > 0).then(|| regression(Role::Calendar, "calendar", true, 0..k)));
    paths.extend(
        (x.ncols() > k).then(|| regression(Role::Regression, "regression", false, k..x.ncols())),
    );
    let names = moving.columns.names().iter().enumerate();
    paths.extend(names.map(|(j, name)| state(Role::Moving, name, first + j)));
    paths.extend((0..7).filter(|_| g > 0).map(weekday));
    paths
}
