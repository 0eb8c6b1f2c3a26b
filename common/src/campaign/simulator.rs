//! Completes a simulator for one study: what its trials must record, and how that is read.

use std::collections::BTreeSet;

use super::lock::Returned;
use super::output_table::{self, is_identifier};
use crate::document::{Data, Fault, Node, quoted, suggest, usual_spelling};
use crate::limits::MAX_FORMULAS;
use crate::measure::{Formula, Step};
use crate::model::Model;
use crate::model::user::{Length, OutOf, UserModel};
use crate::study::{MODEL_KEY, Study};

/// A formula that another names is copied into it, so they could grow without end.
const MAX_NESTED_STEPS: usize = 200;

/// What a study wants of its simulator.
pub(super) struct Wishes<'a> {
    pub(super) kind: &'a str,
    pub(super) of: &'a [String],
    pub(super) formulas: Option<&'a Node>,
    /// Whether a figure or a table of the study has this word.
    pub(super) is_shown: &'a dyn Fn(&str) -> bool,
}

/// `model` has its arguments already, and `study` is where a fault is shown.
pub(super) fn complete(
    model: &mut UserModel,
    returned: Returned,
    wishes: &Wishes,
    study: &Node,
) -> Result<(), Fault> {
    let Returned { names, lengths, flags } = returned;
    if ["bler", "threshold"].contains(&wishes.kind) {
        for name in wishes.of {
            let declared = model.reading.declared.entry(name.clone()).or_default();
            declared.error_rate |= declared.errors.is_none();
            if declared.skip_nan {
                let message = format!("{} skips NaN, which an error rate cannot", quoted(name));
                let help = "take its mean with `kind = \"mean\"`";
                return Err(Fault::new(&study.get("of").unwrap_or(study).span, message, help));
            }
        }
    }
    (model.outputs, model.reading.flags) = (names, flags);
    for name in &model.outputs {
        let declared = model.reading.declared.get(name);
        let by_argument = declared.and_then(|it| it.length.clone()).map(Length::Argument);
        let length = by_argument.or(lengths.get(name).copied().map(Length::Fixed));
        model.recording.vectors.extend(length.map(|length| (name.clone(), length)));
        model.recording.skip_nan.extend(declared.filter(|it| it.skip_nan).map(|_| name.clone()));
    }
    if wishes.kind == "distribution" {
        record_histograms(model, wishes);
        return Ok(());
    }
    let declared = model.reading.declared.clone();
    for (name, (errors, out_of)) in
        declared.iter().filter_map(|(name, it)| Some((name, it.errors.as_ref()?)))
    {
        let OutOf::Output(all) = out_of else { continue };
        if [errors, all].iter().all(|it| model.outputs.contains(it)) {
            // One count of bits may serve a vector of errors, but not the other way round.
            if model
                .recording
                .vectors
                .get(all)
                .is_some_and(|it| model.recording.vectors.get(errors) != Some(it))
            {
                let message = format!(
                    "{} and {} of the rate {} differ in length",
                    quoted(errors),
                    quoted(all),
                    quoted(name)
                );
                return Err(Fault::new(
                    &study.span,
                    message,
                    "return one count of bits for a trial, or one for each count of errors",
                ));
            }
            record_products(model, &[errors, all]);
        }
    }
    let formulas = wishes.formulas.map_or(&[][..], Node::entries).iter();
    for (place, (span, node)) in formulas.enumerate() {
        if place == MAX_FORMULAS || !is_identifier(&node.key) {
            let help = format!(
                "a study has up to {MAX_FORMULAS} formulas, named with letters, digits and `_`"
            );
            return Err(Fault::new(
                span,
                format!("{} cannot be a formula", quoted(&node.key)),
                help,
            ));
        }
        // Until the first call, it is not even known that the key is not an argument.
        if !model.outputs.is_empty() {
            let formula = read_formula(node, model)?;
            record_products(model, &formula.means());
            model.reading.formulas.push((node.key.clone(), formula));
        }
    }
    Ok(())
}

fn record_histograms(model: &mut UserModel, wishes: &Wishes) {
    // A name that is no output leaves all of them, for the study to refuse it beside those.
    let is_sound = !wishes.of.is_empty() && wishes.of.iter().all(|it| model.outputs.contains(it));
    let histograms = if is_sound { wishes.of.to_vec() } else { model.outputs.clone() };
    let is_parted = |name: &&String| model.index(name).is_some_and(wishes.is_shown);
    let parted: BTreeSet<String> = histograms.iter().filter(is_parted).cloned().collect();
    let recording = &mut model.recording;
    recording.vectors.retain(|name, _| parted.contains(name));
    for name in parted {
        recording.vectors.entry(name).or_insert(Length::Fixed(1));
    }
    recording.skip_nan.retain(|name| histograms.contains(name));
    recording.histograms = histograms;
}

fn record_products(model: &mut UserModel, names: &[impl AsRef<str>]) {
    let names = names.iter().map(AsRef::as_ref);
    let pairs = names.clone().flat_map(|a| names.clone().map(move |b| [a, b]));
    model.recording.products.extend(pairs.filter(|[a, b]| a < b).map(|pair| pair.map(Into::into)));
}

fn read_formula(node: &Node, model: &UserModel) -> Result<Formula, Fault> {
    let arguments = Vec::from_iter(model.arguments.iter().map(|it| it.name.as_str()));
    let measures = model.measures();
    let meaning = |name: &str| {
        let rate = model.reading.declared.get(name).and_then(|it| it.errors.as_ref());
        let rate = rate.filter(|_| measures.iter().any(|it| it.name() == name));
        let earlier = model.reading.formulas.iter().find(|(own, _)| own == name);
        Ok(match (rate, earlier) {
            _ if model.outputs.iter().any(|it| it == name) => {
                vec![Step::Mean(name.into())]
            }
            (Some((errors, out_of)), _) => {
                let all = match out_of {
                    OutOf::Fixed(count) => Step::Number(*count),
                    OutOf::Output(all) => Step::Mean(all.clone()),
                };
                vec![Step::Mean(errors.clone()), all, Step::Call("/".into(), 2)]
            }
            (_, Some((_, formula))) if formula.0.len() <= MAX_NESTED_STEPS => formula.0.clone(),
            (_, Some(_)) => {
                return Err([
                    format!("holds `{name}`, which is too long for that"),
                    "write it more briefly".into(),
                ]);
            }
            _ if arguments.contains(&name) => vec![Step::Key(name.into())],
            _ if name == "pi" => vec![Step::Number(std::f64::consts::PI)],
            _ => {
                let shown = measures.iter().map(|it| it.name()).filter(|it| !it.is_empty());
                let names = Vec::from_iter(shown.chain(arguments.iter().copied()));
                return Err([
                    format!("has the unknown name {}", quoted(name)),
                    suggest(name, "names", &names),
                ]);
            }
        })
    };
    let fault = |[cause, remedy]: [String; 2]| {
        Fault::new(&node.span, format!("the formula `{}` {cause}", node.key), remedy)
    };
    let formula = Formula::parse(node.text()?, meaning).map_err(fault)?;
    let vectors = formula.means().into_iter().filter(|name| model.index(name).is_some());
    let shapes = Vec::from_iter(
        vectors.map(|name| (name, (model.index(name), model.recording.vectors.get(name)))),
    );
    match shapes.iter().find(|other| other.1 != shapes[0].1) {
        Some((other, _)) => Err(fault([
            format!(
                "joins the vectors {} and {}, which differ in length or index",
                quoted(shapes[0].0),
                quoted(other)
            ),
            "a formula works element by element; give both the same `along` and length".into(),
        ])),
        None => Ok(formula),
    }
}

/// Whether a value has the form that bmust's own key of this name takes.
pub(super) fn has_own_form(node: &Node, is_set: impl Fn(&str) -> bool) -> bool {
    let is_text = |item: &Node| matches!(item.data, Data::Text(_));
    match node.key.as_str() {
        "formula" => !node.entries().is_empty() && node.entries().iter().all(|(_, it)| is_text(it)),
        "along" => node.text().is_ok_and(is_set),
        _ => !node.items().is_empty() && node.items().iter().all(is_text),
    }
}

/// Refuses a declaration that fits nothing in any study of its model, once all have had a call.
pub(super) fn check_declarations(root: &Node, studies: &[Study]) -> Result<(), Fault> {
    for (_, table) in root.get(MODEL_KEY).map_or(&[][..], Node::entries) {
        let models = Vec::from_iter(
            studies.iter().filter_map(Study::user_model).filter(|it| it.name == table.key),
        );
        if models.is_empty() || models.iter().any(|model| model.outputs.is_empty()) {
            continue;
        }
        for item in table.get("sweeps").map_or(&[][..], Node::items) {
            let keys = Vec::from_iter(
                models.iter().flat_map(|it| &it.arguments).map(|it| it.name.as_str()),
            );
            if !keys.contains(&usual_spelling(item.text()?)) {
                return Err(item.refuse_with(suggest(item.text()?, "keys", &keys)));
            }
        }
        let outputs =
            BTreeSet::from_iter(models.iter().flat_map(|it| &it.outputs).map(String::as_str));
        let formulas = BTreeSet::from_iter(
            models.iter().flat_map(|it| &it.reading.formulas).map(|it| it.0.as_str()),
        );
        for (span, entry) in table.get(output_table::KEY).map_or(&[][..], Node::entries) {
            check_index(entry, &models)?;
            let parts = ["errors", "out_of"].into_iter().filter_map(|key| entry.get(key));
            let mut named =
                Vec::from_iter(parts.filter_map(|node| Some((node.text().ok()?, &node.span))));
            if named.is_empty() && !formulas.contains(entry.key.as_str()) {
                named.push((&entry.key, span));
            }
            if let Some((name, span)) = named.into_iter().find(|(name, _)| !outputs.contains(name))
            {
                let message =
                    format!("the model {} returns no {}", quoted(&table.key), quoted(name));
                return Err(Fault::new(
                    span,
                    message,
                    suggest(name, "outputs", &Vec::from_iter(outputs)),
                ));
            }
        }
    }
    Ok(())
}

/// A rate or a formula has the index of the outputs that it is made of.
fn check_index(declaration: &Node, models: &[&UserModel]) -> Result<(), Fault> {
    let Some(along) = declaration.get("along") else { return Ok(()) };
    let measures = models.iter().flat_map(|model| model.declare());
    let mut own =
        measures.filter(|it| it.name() == declaration.key).filter_map(|it| it.quantity.along);
    let Some(index) = own.find(|index| along.text().ok() != Some(index)) else { return Ok(()) };
    let message = format!("{} runs along `{index}`, as its parts do", quoted(&declaration.key));
    Err(Fault::new(
        &along.span,
        message,
        "give `along` and `from` to the outputs that it is made of",
    ))
}
