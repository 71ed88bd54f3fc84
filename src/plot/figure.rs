use std::path::Path;

use super::panel::Panel;
use crate::numeric::check;
use crate::{Error, Result, Timeline};

/// The most panels in one figure.
pub(super) const MAX_PANELS: usize = 400;

/// A picture, ready to be titled, dated and written as SVG.
///
/// Titles and names are always drawn as text, whatever characters they hold.
///
/// ```
/// use lagwise::{Timeline, calendar::Period, plot};
///
/// let prices = [100.0, 100.4, 100.9, 101.1, 101.8, 102.0];
/// let svg = plot::series(&prices)
///     .title("Consumer prices")
///     .label("index")
///     .timeline(&Timeline::starting(Period::month(2024, 1)?, prices.len())?)
///     .to_svg()?;
/// assert!(svg.contains("2024-03"));
/// # Ok::<(), lagwise::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Figure {
    pub(super) title: String,
    /// What went wrong in gathering the panels waits until the figure is drawn.
    pub(super) panels: Result<Vec<Panel>>,
    pub(super) columns: usize,
    pub(super) timeline: Option<Timeline>,
    size: Option<[u32; 2]>,
}

impl Figure {
    /// Panels one above the other.
    pub(super) fn new(
        title: impl Into<String>,
        panels: impl FnOnce() -> Result<Vec<Panel>>,
    ) -> Self {
        Self { title: title.into(), panels: panels(), columns: 1, timeline: None, size: None }
    }

    /// Replaces the title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = title.into();
        self
    }

    /// Replaces the label of the vertical axis of the first panel.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        if let Ok([first, ..]) = self.panels.as_deref_mut() {
            first.y_label = label.into();
        }
        self
    }

    /// Dates the time axis, which otherwise counts observations from 0.
    ///
    /// The timeline ends with the last observation. It may begin earlier than the picture, as it
    /// does when a model spends its first observations on lags.
    pub fn timeline(mut self, timeline: &Timeline) -> Self {
        self.timeline = Some(timeline.clone());
        self
    }

    /// Sets the width and the height, each from 200 to 20,000 pixels.
    pub fn size(mut self, width: u32, height: u32) -> Self {
        self.size = Some([width, height]);
        self
    }

    /// The picture as an SVG document.
    ///
    /// # Errors
    /// If there is nothing to draw or a value is infinite; if there are more than 400 panels; if
    /// the size is out of range; if a timeline is shorter than the data, or the picture has no
    /// time axis for it.
    pub fn to_svg(&self) -> Result<String> {
        let panels = self.panels.as_ref().map_err(Clone::clone)?;
        check::count("the number of panels", panels.len(), 1, MAX_PANELS)?;
        if let Some(timeline) = &self.timeline {
            let nobs = panels.iter().filter_map(Panel::nobs).max();
            let nobs = nobs.ok_or_else(|| {
                Error::invalid("the timeline", "set", "unset for a picture with no time axis")
            })?;
            check::min_len("the timeline", timeline.dates().len(), nobs)?;
        }
        let (columns, rows) = (self.columns as u32, panels.len().div_ceil(self.columns) as u32);
        let natural = [(290 * columns).max(840), (40 + 180 * rows).clamp(360, 20_000)];
        let size = self.size.unwrap_or(natural);
        check::count("the width", size[0] as usize, 200, 20_000)?;
        check::count("the height", size[1] as usize, 200, 20_000)?;
        super::render::svg(self, panels, size)
    }

    /// Writes the picture to an SVG file.
    ///
    /// # Errors
    /// As [`to_svg`](Self::to_svg), and if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        std::fs::write(&path, self.to_svg()?).map_err(|error| Error::io(path.as_ref(), &error))
    }
}
