//! pdflatex and matplotlib take the files that are written for them.

use std::fs;
use std::path::Path;
use std::process::Command;

use bmust_dashboard::{SourceFormat, TableFormat, export};
use tempfile::TempDir;

use crate::axes::narrow;
use crate::fixture::{Run, ladder, no_errors, thresholds, waterfall};
use crate::readings::met_everywhere;
use crate::simulated::{distribution, means};
use crate::skip::skip;

/// Text that must not be read as commands, and every kind of maths.
const DECLARATIONS: &str = r#"
[[study]]
name = "curves"
kind = "bler"
alpha = [1, 0.95, 0.9, 0.85, 0.8, 0.75]
snr_db = { from = 0, to = 27, step = 3 }

[[figure]]
name = "curves"
study = "curves"
style = "ieee"
x = "ebn0_db"
x_label = '≥ β µ a_b & 5% # ~ ^ {x} \input{x} $\write18{x}$ \$ "q" \'
y_label = '$\hat{h}_k^2\sqrt{2\pi}\frac12\log_2(1+\gamma\geq\bar x)f_\text{D max}P_{\rm e}\%$ 10⁻³'
[[figure.curve]]
label = '''$\alpha={alpha}$, ] "); exit(1) #'''
[[figure.overlay]]
limit = "shannon"
label = "_limit"

[[figure]]
name = "random"
study = "limits"
x = "snr_db"
y = "spectral_efficiency"
x_range = [0, 40]
x_label = '''$\|x'\|\,\{a\}\#\_\left(\overline{ab}\right)\tilde n\dot y\sum_{}\langle\ell\rangle\ast\mid\dots\Pr$ $^2$'''
[[figure.overlay]]
points = [[1e9, 2], [12, 1], [20, 3]]
label = "[1], far"
draw = "markers"

[[figure]]
name = "schemes"
study = "limits"
style = "ieee"
x = "scheme"
y_range = [10, 12]

[[table]]
name = "a_b & 吞"
title = 'Table I. ≥ β µ a_b & 5%'
caption = '$E_b/N_0$ <1> \input{x}'
study = "limits"
minus = { estimation = "ideal" }
width = "column"

[[comparison]]
name = "claims"
[[comparison.claim]]
label = '[a] * A claim whose label is far longer than any column, and goes on for more than the width of a whole page, with $\beta$ ≥ 3 µs & 5% of a_b in it, and then some more words at its very end'
study = "limits"
filter = { scheme = "om", estimation = "ideal", unicast_mcs = 4 }
published = -9
"#;

const FIGURES: [&str; 3] = ["curves", "random", "schemes"];

/// IEEEtran where it is installed, and else two columns of its widths.
const PREAMBLE: &str = r"\IfFileExists{IEEEtran.cls}{\documentclass[journal]{IEEEtran}}{%
\documentclass[twocolumn]{article}\textwidth=43pc\columnsep=1pc\textheight=696pt}";

fn exported() -> TempDir {
    let run = Run::new(&thresholds(DECLARATIONS), |row| match row.is("layer", "unicast") {
        true => ladder(row),
        false if row.number("snr_db") > 20.0 => no_errors(row),
        false => waterfall(row),
    });
    let folder = tempfile::tempdir().unwrap();
    export(&run.results(), folder.path()).unwrap();
    folder
}

fn succeeds(program: &str, arguments: &[&str]) -> bool {
    Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
}

fn has_matplotlib() -> bool {
    succeeds("python3", &["-c", "import importlib.util as u; assert u.find_spec('matplotlib')"])
}

/// Returns the log.
fn pdflatex(folder: &Path, packages: &str, body: &str) -> String {
    let document =
        format!("{PREAMBLE}\n{packages}\n\\begin{{document}}\n{body}\n\\end{{document}}\n");
    fs::write(folder.join("paper.tex"), document).unwrap();
    let arguments = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"];
    let output = Command::new("pdflatex").args(arguments).current_dir(folder).output().unwrap();
    let log = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{log}");
    log
}

#[test]
fn figures_and_tables_compile_in_two_columns_with_no_overfull_box() {
    if !succeeds("kpsewhich", &["pgfplots.sty"]) {
        return skip("pdflatex with pgfplots is not installed");
    }
    let folder = exported();
    fs::rename(folder.path().join("a_b & 吞.tex"), folder.path().join("narrow.tex")).unwrap();
    let tables = ["narrow", "claims", "limits", "curves"]
        .map(|name| format!("\\input{{{name}.tex}}\n"))
        .concat();
    // The tables need no package.
    pdflatex(folder.path(), "", &tables);
    let labels = fs::read_to_string(folder.path().join("paper.aux")).unwrap();
    assert!(
        labels.contains(r"\newlabel{tab:claims}")
            && labels.contains(r"\newlabel{tab:a_b+20++26++20++541E+}")
    );

    let float = |content: String| {
        format!("\\begin{{figure}}\\centering{content}\\caption{{A}}\\end{{figure}}\n")
    };
    let plots = FIGURES.map(|name| float(format!("\\input{{plots/{name}.plot.tex}}"))).concat();
    let body = plots + &float(r"\includegraphics{curves.pdf}".into()) + &tables;
    let log = pdflatex(folder.path(), r"\usepackage{graphicx,pgfplots}", &body);
    for fault in ["Overfull", "too large", "PDF inclusion"] {
        assert!(!log.contains(fault), "{log}");
    }
}

#[test]
fn each_script_draws_its_figure_from_any_folder() {
    if !has_matplotlib() {
        return skip("python3 has no matplotlib");
    }
    let folder = exported();
    // After each script: the lines that it has drawn, as the number of their finite points.
    let program = "import runpy, sys, numpy\nscripts = sys.argv[1:]\ndel sys.argv[1:]\n\
                   for script in scripts:\n    lines = runpy.run_path(script)['handles']\n    \
                   print([int(numpy.isfinite(it.get_xydata()).all(1).sum()) for it in lines])";
    let scripts = FIGURES.map(|name| folder.path().join(format!("plots/{name}.plot.py")));
    let output = Command::new("python3")
        .args(["-W", "error::UserWarning", "-c", program])
        .args(&scripts)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let drawn = String::from_utf8(output.stdout).unwrap();
    assert_eq!(drawn, "[6, 7, 7, 7, 7, 7, 2]\n[3, 3, 3, 2, 3]\n[2, 2, 2, 2, 2, 1]\n");
    assert!(
        scripts.iter().all(|it| fs::read(it.with_extension("pdf")).unwrap().starts_with(b"%PDF"))
    );
}

/// Writes the sources of a figure of each type, and of some hard ranges, and returns their names.
fn write_each_type(folder: &Path) -> Vec<String> {
    let figure = |keys: &str| format!("[[figure]]\nname = 'f'\nstyle = 'ieee'\n{keys}");
    let limits = |keys: &str| Run::new(&thresholds(&figure(keys)), met_everywhere);
    let runs = [
        means("p = [0, 5]", &figure("y = ['rate', 'total']\nintervals = 'band'")),
        means("p = [0, 5]", &figure("y = ['rate', 'total']\ntype = 'bars'")),
        means("p = [1, 2, 8]", &figure("x = 'p'\nz = 'mse'\ntype = 'heatmap'\nlog_x = true")),
        distribution("m = [1, 2]", &figure("")),
        distribution("", &figure("type = 'ccdf'")),
        limits(""),
        limits("type = 'bars'"),
        limits("type = 'heatmap'\ny = 'scheme'\nfilter = { estimation = 'linear' }"),
        Run::new(&thresholds(&figure("type = 'heatmap'\ny = 'scheme'")), |_| Vec::new()),
        narrow(""),
        narrow(&figure("log_x = true\nlog_y = true\ny_range = [1000, 1000.004]")),
    ];
    let write = |(number, run): (usize, &Run)| {
        for &format in SourceFormat::ALL {
            let path = folder.join(format!("{number}.{}", format.extension()));
            fs::write(path, run.declared().source(format)).unwrap();
        }
        format!("{number}.plot")
    };
    runs.iter().enumerate().map(write).collect()
}

#[test]
fn each_type_compiles_in_pgfplots() {
    if !succeeds("kpsewhich", &["pgfplots.sty"]) {
        return skip("pdflatex with pgfplots is not installed");
    }
    let folder = tempfile::tempdir().unwrap();
    let plots = write_each_type(folder.path()).into_iter();
    let body: String =
        plots.map(|name| format!("\\noindent\\input{{{name}.tex}}\\par\n")).collect();
    let log = pdflatex(folder.path(), r"\usepackage{pgfplots}", &body);
    assert!(!log.contains(r"Overfull \hbox") && !log.contains("pgfplots Warning: Axis"), "{log}");
}

#[test]
fn each_type_is_drawn_by_matplotlib() {
    if !has_matplotlib() {
        return skip("python3 has no matplotlib");
    }
    let folder = tempfile::tempdir().unwrap();
    let names = write_each_type(folder.path());
    let program = "import runpy, sys\nnames = sys.argv[1:]\ndel sys.argv[1:]\n\
                   for name in names:\n    runpy.run_path(name + '.py')";
    let mut python = Command::new("python3");
    python.args(["-W", "error::UserWarning", "-c", program]).args(&names);
    let output = python.current_dir(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(names.iter().all(|name| folder.path().join(format!("{name}.pdf")).exists()));
}

#[test]
fn a_table_has_its_caption_and_takes_the_width_that_it_needs() {
    let latex = |keys: &str| {
        let run = Run::new(&thresholds(&format!("[[table]]\nname = 't'\n{keys}")), ladder);
        run.table().with_appearance(run.campaign.appearances().table("t")).file(TableFormat::Latex)
    };
    let narrow = latex("title = 'Table 2: SNR'\ncaption = 'At 5%'\ncolumns = ['scheme', 'snr_db']");
    assert!(
        narrow.starts_with("\\begin{table}\n")
            && narrow.contains(r"\caption{SNR. At 5\%}\label{tab:t}")
    );
    let wide = "minus = { estimation = 'ideal' }\ncaption = 'Loss'";
    assert!(latex(wide).starts_with(r"\begin{table*}") && latex(wide).contains(r"\caption{Loss}"));
    assert!(latex(&format!("{wide}\nwidth = 'column'")).starts_with("\\begin{table}\n"));
    assert!(latex("columns = 'snr_db'\nwidth = 'page'").starts_with(r"\begin{table*}"));
    let notes = |keys| ["Brackets", "Conditions"].map(|note| latex(keys).contains(note));
    assert_eq!(
        ["", "conditions = false", "note = false"].map(notes),
        [[true, true], [true, false], [false, false]]
    );
}
