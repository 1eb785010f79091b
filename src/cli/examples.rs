//! The examples that end each command's help. None needs a checkout.

macro_rules! examples {
    ($($name:ident: [$($line:literal),+ $(,)?])*) => {
        $(pub const $name: &str = concat!("Examples:" $(, "\n  ", $line)+);)*
    };
}

examples! {
    PROGRAM: [
        "quadray chair",
        "quadray scenes",
        "quadray render -e 'x^2 + y^2 = z^3 (1 - z)' -o drop.png",
        "quadray cast torus --rays rays.csv -o hits.npy",
        "quadray topology chair --svg chair.svg",
    ]
    RENDER: [
        "quadray render kummer --set m=2 --size 1920x1080 -o kummer.jpg",
        "quadray render -e 'x^2 + y^2 + z^2 + 2xyz = 1' --radius 3 --shadows",
        "quadray render chair --samples 1 --depth depth.npy",
        "quadray render chair --turntable --size 400 -o chair.gif",
    ]
    CONVERT: [
        "quadray convert lemon.jsurf -o lemon.ron",
        "quadray convert -e 'x^4 + y^4 + z^4 = 1' --shadows -o die.ron",
    ]
    SCENES: [
        "quadray scenes",
        "quadray scenes heart",
        "quadray scenes torus -o ring.ron",
    ]
    CAST: [
        "echo 0,0,-3,0,0,1 | quadray cast -e 'x^2 + y^2 + z^2 = 1' --rays -",
        "quadray cast torus --rays rays.npy --query all -o hits.npy",
    ]
    TRACK: [
        "echo 0,0,-3,0,0,1 | quadray track -e '1 < x^2 + y^2 + z^2 < 4' --rays -",
        "quadray track geometry.xml --rays rays.npy -o tracks.npy",
    ]
    TOPOLOGY: [
        "quadray topology chair --svg chair.svg",
        "quadray topology -e 'x^2 = y^2 z' --json --timeout 60",
    ]
    SINGULAR: [
        "quadray singular barth-sextic",
        "quadray singular -e '2x^2 + y^2 + z^2 + 2sqrt(2) xyz = 1' --json --timeout 60",
    ]
    MESH: [
        "quadray mesh chair -o chair.glb",
        "quadray mesh -e 'x^2 = y^2 z' --radius 1 --tolerance 0.005 -o umbrella.obj",
        "quadray mesh cayley --thickness 0.15 --size-mm 80 -o cayley.3mf",
    ]
    ROOTS: [
        "quadray roots 'x^4 - 7x^3 + 7x - 1'",
        "quadray roots 't^3 - 2t + 1/2' --interval 0,inf",
        "quadray roots '2x^2 - 1' --tolerance 1e-50 --method exact --json",
    ]
    COMMON_ROOT: [
        "quadray common-root '(t-6)(t+3)(t+7)' '(t-15)(t+5)(t+10)'",
        "quadray common-root 't^2 - 2' 't - 1.4' --interval 1,2 --json",
    ]
    CURVE: [
        "echo '(points: [(0,0), (1,2), (3,2), (4,0)])' > arch.ron",
        "quadray curve enclose arch.ron --svg arch.svg",
        "quadray curve reduce arch.ron",
    ]
    ENCLOSE: [
        "echo '(points: [(0,0), (1,2), (3,2), (4,0)])' | quadray curve enclose -",
        "quadray curve enclose arch.ron --tolerance 1e-3 --json",
    ]
    REDUCE: [
        "echo '(points: [(0,0), (1,2), (3,2), (4,0)])' | quadray curve reduce -",
        "quadray curve reduce arch.ron --tolerance 0.1 --svg arch.svg",
    ]
    APART: ["echo '(points: [(0,3), (4,2)])' | quadray curve apart - arch.ron"]
    INVERT: ["echo '(points: [(0,0), (1,1), (2,0)])' | quadray curve invert -"]
    BENCH: [
        "quadray bench --surfaces torus,barth6",
        "quadray bench chair --backend cpu --only camera --json",
    ]
    CHECK: ["quadray check", "quadray check --backend gpu --json"]
    DEVICES: ["quadray devices"]
    COMPLETIONS: [
        "source <(quadray completions bash)",
        "quadray completions zsh > ~/.zfunc/_quadray",
        "quadray completions fish > ~/.config/fish/completions/quadray.fish",
    ]
}

#[cfg(feature = "viewer")]
examples! {
    VIEW: [
        "quadray view kummer",
        "quadray view -e 'x^2 + y^2 - z^2 = a' --radius 2 --set a=0.1",
    ]
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use crate::cli::{Command, arranged};

    /// The words that a shell would hand to the program, if the line runs it.
    fn words(line: &str) -> Option<Vec<&str>> {
        let call = line[line.find("quadray ")?..].split(" > ").next()?;
        let parts = call.trim_end_matches(')').split('\'').enumerate();
        let words = parts.flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        Some(words.collect())
    }

    #[test]
    fn every_command_has_examples_of_itself_that_parse() {
        let mut commands = vec![Command::command()];
        while let Some(command) = commands.pop() {
            let name = command.get_name();
            let examples = command.get_after_help().expect(name).to_string();
            let calls = Vec::from_iter(examples.lines().filter_map(words));
            assert!(!calls.is_empty(), "{name}");
            for call in calls {
                assert!(call.contains(&name), "{call:?}");
                let words = arranged(call.iter().map(Into::into).collect());
                if let Err(error) = Command::try_parse_from(words) {
                    panic!("{call:?}: {error}");
                }
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
