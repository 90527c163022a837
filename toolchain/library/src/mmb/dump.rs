//! Lists what an `.mmb` file holds. After damage, it goes on wherever the file still says where.

use super::format::{Command, Statement, op};
use super::read::Reader;
use crate::print::Printer;
use crate::{Diagnostic, Item, Result, Status, keyword};
use std::ops::ControlFlow;

/// Gives `emit` the listing, a statement at a time, until it breaks off. With a `name`, only the statements of that name
/// are listed. The result is the first damage found.
pub fn dump(bytes: &[u8], name: Option<&str>, emit: &mut dyn FnMut(&str) -> ControlFlow<()>) -> Result {
    let mut reader = Reader::open(bytes)?;
    let mut damage = reader.read_all().err();
    let (file, printer) = (reader.file, Printer::new(&reader.library));
    let mut text = String::new();
    if name.is_none() {
        let index = if file.index == 0 { "none".into() } else { format!("at {}", file.index) };
        text = format!(
            "version     {}\nsorts       {}\nterms       {}, table at {}\ntheorems    {}, table at {}\nstatements  at {}\nindex       {index}\n",
            file.version,
            file.sort_count,
            file.term_count,
            file.term_table,
            file.theorem_count,
            file.theorem_table,
            file.first_statement,
        );
    }
    let mut is_found = name.is_none();
    for (position, statement) in file.statements().enumerate() {
        let Ok(statement) = statement.map_err(|error| damage.get_or_insert(error)) else { break };
        let own_name = reader.index.name(statement.item);
        if name.is_some_and(|name| name != own_name) {
            continue;
        }
        let heading = match position < reader.statements.len() {
            true => printer.statement(statement.item, " "),
            false => format!("{} {own_name}", keyword(statement.item, statement.role)),
        };
        text +=
            &format!("{}{}: {heading}\n", if text.is_empty() && !is_found { "" } else { "\n" }, statement.span.start);
        is_found = true;
        // Past the damage, entries might all point at one long stream, so only proofs are listed there.
        let unify = position <= reader.statements.len() && !matches!(statement.item, Item::Sort(_));
        if let Err(error) = list(&reader, &statement, unify, &mut text) {
            damage.get_or_insert(error);
        }
        if emit(&std::mem::take(&mut text)).is_break() {
            return Ok(());
        }
    }
    let _ = emit(&text);
    match (damage, name) {
        (Some(damage), _) => Err(damage),
        (None, Some(name)) if !is_found => Err(Diagnostic::new(Status::UsageOrIo, format!("nothing is named {name}"))),
        _ => Ok(()),
    }
}

fn list(reader: &Reader, statement: &Statement, with_unify: bool, text: &mut String) -> Result {
    let mut stream = |title, commands: &mut dyn Iterator<Item = Result<Command>>| {
        let mut damage = Ok(());
        for (position, command) in commands.enumerate() {
            *text += if position == 0 { title } else { "" };
            let command = command.inspect_err(|error| *text += &format!("    ({})\n", error.message))?;
            *text += &format!("    {}: {}\n", command.offset, describe(command, &|item| reader.index.name(item)));
            if op::name(command.op).is_none() {
                damage = damage.and(Err(command.fault("unknown command")));
            }
        }
        damage
    };
    let unify = if with_unify { reader.file.entry(statement).map(|entry| entry.unify) } else { Ok(None) };
    let unify =
        unify.and_then(|offset| offset.map_or(Ok(()), |offset| stream("  unify\n", &mut reader.file.commands(offset))));
    unify.and(stream("  proof\n", &mut reader.file.proof(statement)))
}

pub(crate) fn describe(command: Command, name_of: &dyn Fn(Item) -> String) -> String {
    match (op::name(command.op), command.item()) {
        (None, _) => format!("unknown command {:#04x}", command.op),
        (Some(name), Some(item)) => format!("{name} {}", name_of(item)),
        (Some(name), None) if command.data != 0 || matches!(command.op, op::REF | op::UREF) => {
            format!("{name} {}", command.data)
        }
        (Some(name), None) => name.into(),
    }
}
