//! Finds all the files that one imports, and makes their modules, each as soon as those that it imports are there.

use super::stock::{Lent, Stock};
use super::{Import, Module};
use crate::compiler::{Host, Settings};
use crate::source::Source;
use blake3::Hasher;
use foldhash::HashMap;
use mm0_library::source::File;
use mm0_library::{Diagnostic, Result, bundle, recurse};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

type Edges = Vec<(Vec<u8>, Result<usize>)>;

struct Node {
    source: Arc<Source>,
    /// An `.mmb` or `.mmu` file, which has no source.
    proofs: Option<File>,
    edges: Edges,
    importers: Vec<usize>,
    /// The number of its imports that have no module yet.
    waiting: AtomicUsize,
    module: OnceLock<Arc<Module>>,
}

struct Graph<'a> {
    settings: &'a Settings,
    host: &'a Host<'a>,
    nodes: Vec<Node>,
    /// By real path. A file that is being searched has none yet.
    numbers: HashMap<PathBuf, Option<usize>>,
    /// The real paths of the files being searched, and the paths to show.
    chain: Vec<(PathBuf, PathBuf)>,
    paths: Vec<PathBuf>,
}

/// What each import of a file stands for, unless the work is cancelled, and the paths that were tried.
pub fn build(source: &Arc<Source>, settings: &Settings, host: &Host) -> (Option<Vec<Import>>, Vec<PathBuf>) {
    let (nodes, numbers, chain, paths) = Default::default();
    let mut graph = Graph { settings, host, nodes, numbers, chain, paths };
    let edges = graph.search(source, source.path.canonicalize().unwrap_or_default());
    let leaves = graph.nodes.iter().filter(|node| node.waiting.load(Ordering::Relaxed) == 0).collect::<Vec<_>>();
    if !leaves.is_empty() {
        let graph = &graph;
        rayon::scope(|scope| leaves.into_iter().for_each(|node| scope.spawn(|scope| graph.make(node, scope))));
        settings.cache.tidy();
    }
    (graph.imports(&edges), graph.paths)
}

impl Graph<'_> {
    fn search(&mut self, source: &Arc<Source>, real_path: PathBuf) -> Edges {
        self.numbers.insert(real_path.clone(), None);
        self.chain.push((real_path, source.path.clone()));
        let edges = source.imports().into_iter().map(|(name, path)| (name, recurse(|| self.add(path)))).collect();
        self.chain.pop();
        edges
    }

    fn add(&mut self, path: PathBuf) -> Result<usize> {
        let bundled = bundle::read(&path);
        self.paths.extend(bundled.is_none().then(|| path.clone()));
        let real_path = bundle::real_path(&path)?;
        if let Some(&known) = self.numbers.get(&real_path) {
            return known.ok_or_else(|| {
                let cycle = self.chain.iter().skip_while(|(real, _)| *real != real_path);
                let mut names: Vec<_> = cycle.map(|(_, name)| name.to_string_lossy()).collect();
                names.extend_from_within(..1);
                Diagnostic::invalid("the imports form a cycle").with("cycle", names.join(" -> "))
            });
        }
        if bundled.is_none() && !real_path.is_file() {
            return Err(Diagnostic::invalid(format!("cannot import {}: it is not a file", path.display())));
        }
        let mut file = bundled.map_or_else(|| (self.host.read)(&real_path), Ok)?;
        file.path = path;
        let (source, proofs) = match &*File::extension(&file.path) {
            "mmb" | "mmu" => (Source::without_text(file.path.clone()), Some(file)),
            _ => (Source::new(&file), None),
        };
        let source = Arc::new(source);
        let (edges, number) = (self.search(&source, real_path.clone()), self.nodes.len());
        let imported: Vec<_> = edges.iter().filter_map(|(_, node)| node.as_ref().ok()).collect();
        imported.iter().for_each(|&&node| self.nodes[node].importers.push(number));
        let waiting = AtomicUsize::new(imported.len());
        self.nodes.push(Node { source, proofs, edges, importers: Vec::new(), waiting, module: OnceLock::new() });
        self.numbers.insert(real_path, Some(number));
        Ok(number)
    }

    fn imports(&self, edges: &Edges) -> Option<Vec<Import>> {
        let import = |(name, node): &(Vec<u8>, Result<usize>)| {
            let module = node.clone().map(|node| self.nodes[node].module.get().cloned()).transpose()?;
            Some(Import { name: name.clone(), module })
        };
        edges.iter().map(import).collect()
    }

    /// The modules that a file imports before any other statement. All its imports have been made.
    fn first_imports(&self, node: &Node) -> Vec<Arc<Module>> {
        let module = |(name, edge): (Vec<u8>, &(Vec<u8>, Result<usize>))| {
            self.nodes[*edge.1.as_ref().ok().filter(|_| edge.0 == name)?].module.get().cloned()
        };
        node.source.first_imports().into_iter().zip(&node.edges).map_while(module).collect()
    }

    /// Goes on with an importer that can take over the session, and leaves the others to any thread.
    fn make<'s>(&'s self, first: &'s Node, scope: &rayon::Scope<'s>) {
        let mut next = Some(first);
        let mut stock = None;
        while let Some(node) = next.take() {
            let Some(imports) = self.imports(&node.edges) else { return };
            let Some(module) = self.module(node, imports, &mut stock) else { return };
            _ = node.module.set(Arc::new(module));
            for importer in node.importers.iter().map(|&importer| &self.nodes[importer]) {
                if importer.waiting.fetch_sub(1, Ordering::AcqRel) != 1 {
                    continue;
                }
                if next.is_none() && stock.as_ref().is_some_and(|stock| stock.suits(&self.first_imports(importer))) {
                    next = Some(importer);
                } else {
                    scope.spawn(|scope| self.make(importer, scope));
                }
            }
        }
    }

    /// It takes a stock that suits the node, if there is one, and may leave one for its importers.
    fn module(&self, node: &Node, imports: Vec<Import>, stock: &mut Option<Stock>) -> Option<Module> {
        let Node { source, proofs, .. } = node;
        let given = stock.take();
        let Settings { checks_proofs, warns_of_parentheses, cache, .. } = self.settings;
        let (mut key, mut identity) = (cache.new_key(), Hasher::new());
        let mut add = |bytes: &[u8]| _ = key.update(&bytes.len().to_le_bytes()).update(bytes);
        add(format!("{:?}", (checks_proofs, warns_of_parentheses, File::extension(&source.path), &source.flaw))
            .as_bytes());
        add(proofs.as_deref().unwrap_or(&source.text));
        for import in &imports {
            match &import.module {
                Ok(module) => {
                    add(module.body.checksum.as_bytes());
                    identity.update(module.identity.as_bytes());
                }
                Err(error) => add(format!("{error:?}").as_bytes()),
            }
        }
        let key = key.finalize();
        let body = cache.get(key).or_else(|| {
            let mut lent = Lent::new(given, &self.first_imports(node), self.settings);
            let session = &mut lent.session;
            session.sources.own = source.clone();
            session.links.available = imports.clone();
            session.machine.cancelled = self.host.cancelled.clone();
            match proofs {
                Some(file) => session.take_proof_file(file),
                None => session.run(0, |_, _, _| {}),
            }
            if self.host.cancelled.load(Ordering::Relaxed) {
                return None;
            }
            session.check_with_kernel();
            session.check_supplies(true);
            let body = cache.put(key, session.to_bytes());
            *stock = lent.give_back(key);
            Some(body)
        })?;
        identity.update(body.checksum.as_bytes()).update(source.path.as_os_str().as_encoded_bytes());
        Some(Module { key, identity: identity.finalize(), source: source.clone(), imports, body })
    }
}
