use crate::folder::Folder;
use expect_test::expect;

#[test]
fn each_file_is_inlined_once_and_cleaned() {
    let folder = Folder::new()
        .with("a.mm0", "-- import \"no\";\nimport \"sub/b.mm0\";\nimport \"c d.mm0\" ;\nterm import: c; axiom a: $ import \"no\"; $;\n")
        .with("sub/b.mm0", "\u{FEFF}import \"../c d.mm0\";\r\nsort\tb;\r\n-- no line end")
        .with("c d.mm0", "sort c;");
    folder.check(
        "join a.mm0",
        expect![[r#"
        -- import "no";
        sort c;

        sort b;
        -- no line end


        term import: c; axiom a: $ import "no"; $;
        exit 0
    "#]],
    );
    folder.succeed("join a.mm0 out.mm0");
    assert_eq!(folder.text("out.mm0") + "exit 0\n", folder.run("join - < a.mm0"));
}

#[test]
fn what_cannot_be_joined_is_named_and_the_output_is_kept() {
    let folder = Folder::new()
        .with("b.mm0", "\nimport \"c.mm0\";")
        .with("c.mm0", "import \"b.mm0\";")
        .with("cut.mm0", "sort")
        .with("out", "old");
    let folder = folder.with("wide.mm0", b"\xFF\xFEs\0");
    let specs = [
        "import \"b.mm0\";",
        "import \"none.mm0\";",
        "import b;",
        "import \"cut.mm0\"; s;",
        "import \"wide.mm0\";",
        "sort s;\r",
    ];
    let (folder, report) = specs.iter().fold((folder, String::new()), |(folder, report), spec| {
        let folder = folder.with("a.mm0", spec);
        let report = report + &folder.run("join a.mm0 out");
        (folder, report)
    });
    expect![[r#"
        error: the imports form a cycle
         --> c.mm0:1:8
          |
        1 | import "b.mm0";
          |        ^^^^^^^^
          |
          cycle: b.mm0 -> c.mm0 -> b.mm0
        exit 1
        error: cannot import none.mm0: No such file or directory (os error 2)
         --> a.mm0:1:8
          |
        1 | import "none.mm0";
          |        ^^^^^^^^^^^
          |
        exit 2
        error: expected import "FILE";
         --> a.mm0:1:1
          |
        1 | import b;
          | ^^^^^^
          |
        exit 1
        error: the file ends inside this statement
         --> cut.mm0:1:1
          |
        1 | sort
          | ^
          |
        exit 1
        error: the file is UTF-16; save it as UTF-8
         --> wide.mm0
        exit 1
        error: carriage return without a line feed; save the file with LF or CRLF line ends
         --> a.mm0:1:8
          |
        1 | sort s;␍
          |        ^
          |
        exit 1
    "#]]
    .assert_eq(&report);
    assert_eq!(folder.text("out"), "old");
}

#[test]
fn a_source_is_never_replaced() {
    let folder = Folder::new().with("a.mm0", "import \"b.mm0\";").with("b.mm0", "sort b;");
    folder.check(
        "join a.mm0 ./b.mm0",
        expect![[r#"
        error: this is an input, and would be overwritten
         --> ./b.mm0
        exit 2
    "#]],
    );
}
