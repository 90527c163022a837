//! No command loses a file.

use crate::folder::Folder;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Command;

const SOURCE: &str = "provable sort prop; term truth: prop; axiom trivial: $ truth $;\n";

/// The command fails for that cause, and leaves the file and the folder as they were.
#[track_caller]
fn keeps(folder: &Folder, name: &str, line: &str, cause: &str) {
    let before = (folder.bytes(name), folder.names());
    let result = folder.run(line);
    assert!(result.contains(cause) && result.ends_with("exit 2\n"), "{line}: {result}");
    assert_eq!((folder.bytes(name), folder.names()), before, "{line}");
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::new()
        .with("base.txt", SOURCE)
        .with("a.mm1", "import \"base.txt\";")
        .with("part.mm0", "$c wff |- T $. truth $a wff T $. trivial $a |- T $.\n")
        .with("all.mm", "$[ part.mm0 $]\n");
    symlink("base.txt", folder.0.path().join("link")).unwrap();
    // The second of these reads the import's cache.
    for line in [
        "compile a.mm1 --emit-spec base.txt",
        "compile a.mm1 a.mmb --emit-spec link",
        "compile a.mm1 -o base.txt",
        "to-hol a.mm1 -o base.txt",
        "to-coq a.mm1 -o ./base.txt",
        "join a.mm1 link",
    ] {
        keeps(&folder, "base.txt", line, "this is an input");
    }
    keeps(&folder, "part.mm0", "from-mm all.mm -o part.mm0 all.mmb", "this is an input");
}

#[test]
fn strings_are_not_written_over_a_proof_file() {
    let folder = Folder::example().with("b.mm1", SOURCE);
    for name in ["a.mmb", "a.mmu", "a.mm0"] {
        keeps(&folder, name, &format!("compile b.mm1 -o {name}"), "no file of this kind");
    }
}

#[test]
fn a_read_only_file_stays_and_a_dangling_link_is_followed() {
    let folder = Folder::new().with("a.mm1", SOURCE).with("kept.mmb", "kept");
    fs::set_permissions(folder.0.path().join("kept.mmb"), fs::Permissions::from_mode(0o444)).unwrap();
    keeps(&folder, "kept.mmb", "compile a.mm1 kept.mmb", "read-only");

    let link = folder.0.path().join("link.mmb");
    symlink("real.mmb", &link).unwrap();
    folder.succeed("compile a.mm1 link.mmb");
    assert!(link.is_symlink() && folder.bytes("real.mmb").starts_with(b"MM0B"));
}

#[test]
fn standard_output_by_name_is_appended_to() {
    let folder = Folder::new().with("a.mm0", SOURCE).with("log", "earlier\n");
    let log = fs::OpenOptions::new().append(true).open(folder.0.path().join("log")).unwrap();
    assert!(folder.command(&["join", "a.mm0", "/dev/stdout"]).stdout(log).status().unwrap().success());
    assert_eq!(folder.text("log"), format!("earlier\n{SOURCE}"));
}

#[test]
fn edits_beside_a_generated_folder_are_kept() {
    let folder = Folder::example();
    folder.succeed("doc a.mmb site");
    // An earlier release kept no copy to compare with.
    fs::remove_file(folder.0.path().join("site/pages/.mm0-original")).unwrap();
    folder.succeed("doc a.mmb site");
    let mut folder = folder.with("site/index.html", "mine");
    keeps(&folder, "site/index.html", "doc a.mmb site", "has been edited");

    for (command, settings) in
        [("to-coq a.mmb -o coq/", "coq/_CoqProject"), ("to-lean a.mmb -o lean/", "lean/lakefile.toml")]
    {
        folder.succeed(command);
        let edited = folder.text(settings) + "# mine\n";
        folder = folder.with(settings, &edited);
        folder.succeed(command);
        assert_eq!(folder.text(settings), edited);
    }
}

#[test]
fn a_signal_leaves_nothing_behind() {
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
        leaves_nothing_behind(signal);
    }
}

fn leaves_nothing_behind(signal: i32) {
    let folder = Folder::new().with("a.mm1", SOURCE);
    assert!(Command::new("mkfifo").arg(folder.0.path().join("pipe")).status().unwrap().success());
    // The proof file is staged, and then the run waits for a reader of the pipe.
    let mut command = folder.command(&["compile", "a.mm1", "a.mmb", "--emit-spec", "pipe"]);
    // Where the tests run in the background, the signal is ignored, and a child would inherit that.
    let take_default = move || {
        // SAFETY: `signal` may be called between a fork and an exec.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
        Ok(())
    };
    // SAFETY: it does nothing else.
    let mut child = unsafe { command.pre_exec(take_default) }.spawn().unwrap();
    while !folder.names().iter().any(|name| name.starts_with(".mm0-")) {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
    assert_eq!(folder.names(), ["a.mm1", "pipe"]);
}
