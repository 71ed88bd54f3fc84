use lagwise::nalgebra::dmatrix;
use lagwise::varma::{Varma, VarmaProcess};

use crate::experiment::Experiment;

pub fn experiments() -> Vec<Experiment> {
    let stationary = ("VARMA(1, 1)", Varma::new(1, 1), 0.5, ["y1: y2(-1)", "y2: error of y2(-1)"]);
    let names = ["D.y1: ec1(-1)", "D.y2: error of y2(-1)"];
    let cointegrated = ("cointegrated VARMA(1, 1)", Varma::new(1, 1).rank(1), 1.0, names);
    let experiment = |(design, model, root, [ar, ma]): (&str, Varma, f64, [&'static str; 2])| {
        Experiment::new(design, [150, 500], 2000, move |draw| {
            let lags = (vec![dmatrix![0.6, 0.4; 0.0, root]], vec![dmatrix![0.5, 0.0; 0.2, 0.4]]);
            let process = VarmaProcess::new(lags.0, lags.1, dmatrix![1.0, 0.3; 0.3, 1.0])?;
            let data = process.simulate(draw.n + 4, draw.seed)?;
            let fit = model.fit(data.matrix().rows(0, draw.n).into_owned())?;
            let covers =
                |name, truth| Ok(fit.estimates().named(name)?.interval(0.95)?.contains(truth));
            Ok(vec![
                covers(ar, if root == 1.0 { -0.4 } else { 0.4 })?,
                covers(ma, 0.4)?,
                fit.forecast(4)?.of(0)?.interval(0.95)?[3].contains(data.column(0)?[draw.n + 3]),
            ])
        })
        .interval("VARMA, AR or adjustment coefficient")
        .interval("VARMA, MA coefficient")
        .interval("VARMA forecast, 4 steps")
    };
    [stationary, cointegrated].map(experiment).into()
}
