//! The server stays in step with the editor and the disk.

use crate::depth::{deep_proof, endless_tactic};
use crate::editor::Editor;
use crate::folder::Folder;
use serde_json::json;

fn importer(text: &str) -> Editor {
    let folder =
        Folder::new().with("lib/base.mm0", "sort s;\n").with("a.mm0", format!("import \"lib/base.mm0\";\n{text}"));
    let mut editor = Editor::start(folder);
    editor.open("a.mm0");
    editor
}

#[test]
fn an_edit_that_is_undone_keeps_the_errors_of_a_spec() {
    // MM1 takes this, and a spec does not.
    let mut editor = importer("term t: s; local def d: s = $ t $;");
    let errors = editor.diagnostics("a.mm0");
    assert_ne!(errors, "");
    editor.open("lib/base.mm0");
    editor.replace("lib/base.mm0", "s;", "other;");
    editor.replace("lib/base.mm0", "other;", "s;");
    assert_eq!(editor.diagnostics("a.mm0"), errors);
}

#[test]
fn an_import_that_changes_or_goes_is_noticed() {
    let mut editor = importer("term t: s;");
    assert_eq!(editor.diagnostics("a.mm0"), "");
    std::fs::write(editor.folder.0.path().join("lib/base.mm0"), "sort other;").unwrap();
    editor.open("lib/base.mm0");
    assert!(editor.diagnostics("a.mm0").contains("no sort is named s"));

    let mut editor = importer("term t: s;");
    assert_eq!(editor.diagnostics("a.mm0"), "");
    std::fs::remove_dir_all(editor.folder.0.path().join("lib")).unwrap();
    editor.notify("workspace/didChangeWatchedFiles", json!({"changes": [{"uri": editor.uri("lib"), "type": 3}]}));
    assert!(editor.diagnostics("a.mm0").contains("cannot import"));
}

#[test]
fn a_uri_may_have_one_slash() {
    let mut editor = importer("");
    let uri = editor.uri("b.mm1").replace("file://", "file:");
    let document = json!({"uri": uri, "version": 1, "text": "import \"lib/base.mm0\"; term t: s;"});
    editor.notify("textDocument/didOpen", json!({"textDocument": document}));
    assert_eq!(editor.request("textDocument/diagnostic", json!({"textDocument": {"uri": uri}}))["items"], json!([]));
}

#[test]
fn half_a_surrogate_pair_takes_one_column() {
    let mut editor = Editor::start(Folder::new().with("a.mm1", "do (def _ \"😀\"); sort s;"));
    editor.open("a.mm1");
    let mut edit = |start: u32, end: u32, text: &str| {
        let range = json!({"start": {"line": 0, "character": start}, "end": {"line": 0, "character": end}});
        let params =
            json!({"textDocument": {"uri": editor.uri("a.mm1")}, "contentChanges": [{"range": range, "text": "TEXT"}]});
        let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
        editor.send(&message.to_string().replace("TEXT", text));
    };
    edit(12, 13, r"\ude01\ud83d");
    edit(23, 24, "t; term c: t");
    assert_eq!(editor.diagnostics("a.mm1"), "");
    assert_eq!(editor.about("documentSymbol", "a.mm1", "").as_array().unwrap().last().unwrap()["name"], "c");
}

#[test]
fn a_deep_proof_does_not_end_the_server() {
    let mut editor = Editor::start(Folder::new().with("deep.mm1", deep_proof()).with("endless.mm1", endless_tactic()));
    editor.open("endless.mm1");
    assert!(editor.diagnostics("endless.mm1").contains("the recursion is too deep"));
    editor.open("deep.mm1");
    assert_eq!(editor.diagnostics("deep.mm1"), "");
}

#[test]
fn the_server_can_warn_of_parentheses() {
    for (arguments, is_told) in [(&["server"][..], false), (&["server", "--warn-unnecessary-parens"], true)] {
        let folder = Folder::new().with("a.mm1", "provable sort s; term t: s; axiom a: $ ( t ) $;");
        let mut editor = Editor::start_with(folder, arguments);
        editor.open("a.mm1");
        assert_eq!(editor.diagnostics("a.mm1").contains("these parentheses are not needed"), is_told);
    }
}
