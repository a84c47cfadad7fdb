//! Applies the keys of layout to a figure.

use super::axes;
use crate::blocks::api::CHART_KEYS;
use crate::diagnostic::{Result, Span};
use crate::document::composer::Composer;
use crate::document::highlight::Highlight;
use crate::document::subject::Subject;
use crate::document::table::settled;
use crate::exhibit::figure::{Chart, Figure, Layer, Map, Panels, Scale};
use crate::prose::Prose;
use crate::table::{Column, Table};

impl Composer<'_> {
    /// Gives the height that the author wants, in pixels.
    pub fn dress(
        &mut self,
        figure: &mut Figure,
        subject: &Subject<'_>,
        highlight: &mut Highlight,
    ) -> Result<Option<f64>> {
        let mut layout = subject.layout.clone();
        layout.print_labels(true, &mut |span| self.label_text(span, subject.key));
        if let Figure::Map(map) = figure {
            let keys = Vec::from_iter(CHART_KEYS.iter().map(|key| key.name));
            layout.refuse(&keys, "on a map of areas")?;
            highlight_map(map, highlight);
        }
        for chart in figure.charts_mut() {
            axes::apply(&layout, chart)?;
            self.add_guides(&layout, chart, subject.key)?;
            if let Some((span, main)) = layout.text_span("text").zip(chart.main_layer_mut()) {
                self.add_texts(&span, main, subject.key);
            }
            highlight_chart(chart, highlight);
        }
        axes::height(&layout)
    }

    /// The columns that the pattern names join the tooltips, and so the download.
    fn add_texts(&mut self, pattern: &Span, layer: &mut Layer, group: &[Column]) {
        let rows = settled(&layer.data, &[]);
        let columns = Prose::columns_in(pattern.text(), &rows);
        let filled = self.fill_pattern(pattern, group, &rows, &columns);
        layer.texts = filled
            .cells
            .iter()
            .map(|words| self.document.in_one_style(words))
            .collect();
        layer
            .tooltip
            .extend(columns.iter().map(|column| column.name.clone()));
    }
}

fn highlight_chart(chart: &mut Chart, highlight: &mut Highlight) {
    for layer in chart.layers.iter_mut().filter(|layer| !layer.is_limits()) {
        let has_names = chart.x.scale == Scale::Categories
            || layer
                .data
                .get(&layer.x)
                .is_some_and(|x| !x.column_type.is_amount());
        let names = [&layer.label, &layer.group, &layer.colour]
            .into_iter()
            .flatten();
        for name in names.chain(has_names.then_some(&layer.x)) {
            if let Some(column) = layer.data.get(name) {
                highlight.mark(column, &mut layer.highlighted);
            }
        }
        if let Some(panels) = &mut chart.panels {
            highlight_panels(panels, &layer.data, highlight);
        }
    }
}

fn highlight_panels(panels: &mut Panels, data: &Table, highlight: &mut Highlight) {
    let Some(column) = data.get(&panels.column) else {
        return;
    };
    let (levels, mut marks) = (column.levels(), Vec::new());
    highlight.mark(&column.as_keys("", levels.clone()), &mut marks);
    let marked = levels
        .into_iter()
        .zip(marks)
        .filter(|(_, is_marked)| *is_marked);
    panels.highlighted.extend(marked.map(|(level, _)| level));
}

fn highlight_map(map: &mut Map, highlight: &mut Highlight) {
    if let Some(model) = map.data.get(&map.unit) {
        let units = model.as_keys("", map.outlines.iter().map(|area| area.unit.clone()));
        let labels = Column::keys("", map.outlines.iter().map(|area| area.label.clone()));
        for names in [units, labels] {
            highlight.mark(&names, &mut map.highlighted);
        }
    }
    if let Some(sites) = &mut map.sites
        && let Some(names) = sites.label.as_ref().and_then(|name| sites.data.get(name))
    {
        highlight.mark(names, &mut sites.highlighted);
    }
}
