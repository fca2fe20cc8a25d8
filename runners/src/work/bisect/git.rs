//! The user's repository, which is only read, and a clone that borrows its objects, where all work is done.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::base::{At, Result, refuse};
use crate::process::{End, Limits, Process};

const GIT_LIMITS: Limits = Limits::new(1800.0, u64::MAX);

/// Variables that would point git in the clone back at the user's repository. Hooks and aliases set them.
const REPOSITORY_VARIABLES: [&str; 6] =
    ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_PREFIX"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commit {
    pub hash: String,
    pub subject: String,
}

impl fmt::Display for Commit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.10} ({})", self.hash, self.subject)
    }
}

/// A command that runs in `folder`, and knows of no repository but the one there.
pub(super) fn command_in(folder: &Path, program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(folder).env("GIT_TERMINAL_PROMPT", "0");
    for name in REPOSITORY_VARIABLES {
        command.env_remove(name);
    }
    command
}

/// What git prints, or `None` if it exits 1 in silence, which is how it says that there is no such thing.
fn ask(folder: &Path, arguments: &[&str]) -> Result<Option<String>> {
    let mut command = command_in(folder, "git");
    command.args(["-c", "core.hooksPath=/dev/null", "-c", "core.fsmonitor=false"]).args(arguments);
    let output = Process::spawn(&mut command).at("git")?.exchange(&[], None, GIT_LIMITS).at("git")?;
    let cause = match output.end {
        End::Exited(0) => return Ok(Some(output.stdout.trim_end_matches('\n').to_owned())),
        End::Exited(1) if output.stderr.is_empty() => return Ok(None),
        End::Timeout => "it ran out of time",
        _ => output.stderr.trim(),
    };
    refuse!("`git {}` failed in {}: {cause}", arguments.join(" "), folder.display())
}

fn git(folder: &Path, arguments: &[&str]) -> Result<String> {
    match ask(folder, arguments)? {
        Some(output) => Ok(output),
        None => refuse!("`git {}` failed in {}", arguments.join(" "), folder.display()),
    }
}

/// A repository of the user's. No method writes to it.
pub(super) struct Repository {
    pub folder: PathBuf,
}

impl Repository {
    pub fn open(folder: &Path) -> Result<Self> {
        if !folder.is_dir() {
            refuse!("there is no folder {}; `--git` takes a checkout", folder.display());
        }
        Ok(Self { folder: folder.canonicalize().at(folder)? })
    }

    /// The way from the top of the checkout down to its folder.
    pub fn prefix(&self) -> Result<String> {
        git(&self.folder, &["rev-parse", "--show-prefix"])
    }

    pub fn commit(&self, revision: &str) -> Result<Commit> {
        let wanted = format!("{revision}^{{commit}}");
        let Some(hash) = ask(&self.folder, &["rev-parse", "-q", "--verify", "--end-of-options", &wanted])?
        else {
            refuse!("{} has no revision `{revision}`", self.folder.display())
        };
        let listed = git(&self.folder, &["rev-list", "-1", "--format=%s", &hash, "--"])?;
        Ok(Commit { hash, subject: listed.lines().nth(1).unwrap_or("").to_owned() })
    }

    /// The newest commit that both descend from.
    pub fn merge_base(&self, one: &Commit, other: &Commit) -> Result<Option<Commit>> {
        ask(&self.folder, &["merge-base", &one.hash, &other.hash])?.map(|hash| self.commit(&hash)).transpose()
    }

    /// The hashes of `tip` and its ancestors, without `excluded` and theirs, in the order of a
    /// `git rev-list` option.
    pub fn range(&self, tip: &Commit, excluded: &[String], order: &str) -> Result<Vec<String>> {
        let mut arguments = vec!["rev-list", order, &tip.hash, "--not"];
        arguments.extend(excluded.iter().map(String::as_str));
        arguments.push("--");
        let listed = git(&self.folder, &arguments)?;
        Ok(listed.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect())
    }

    /// The user's copy of a submodule, if there is one. Git keeps it by name even while the present
    /// revision lacks the submodule.
    fn submodule(&self, name: Option<&str>, path: &str) -> Result<Option<Self>> {
        if let Some(name) = name {
            let kept = git(&self.folder, &["rev-parse", "--git-path", &format!("modules/{name}")])?;
            let folder = self.folder.join(kept);
            if folder.join("HEAD").is_file() {
                return Ok(Some(Self { folder }));
            }
        }
        let top = self.folder.join(git(&self.folder, &["rev-parse", "--show-cdup"])?);
        let folder = top.join(path);
        Ok(folder.join(".git").exists().then_some(Self { folder }))
    }
}

/// A clone to build in. Its submodules are clones of the user's copies, so nothing is fetched.
pub(super) struct WorkingClone {
    folder: PathBuf,
    source: Repository,
    /// By path.
    submodules: BTreeMap<String, WorkingClone>,
}

impl WorkingClone {
    pub fn new(source: &Repository, folder: PathBuf) -> Result<Self> {
        let store = source.folder.join(git(&source.folder, &["rev-parse", "--git-common-dir"])?);
        let from = store.to_string_lossy();
        let to = folder.to_string_lossy();
        git(&source.folder, &["clone", "-q", "--shared", "--no-checkout", "--", &from, &to])?;
        // Git does not share the objects of a shallow repository, and copies only those of its branches.
        let shallow = store.join("shallow");
        if shallow.exists() {
            let own = folder.join(".git");
            let alternates = own.join("objects/info/alternates");
            std::fs::write(&alternates, format!("{}\n", store.join("objects").display())).at(&alternates)?;
            std::fs::copy(&shallow, own.join("shallow")).at(&shallow)?;
        }
        Ok(Self { folder, source: Repository { folder: source.folder.clone() }, submodules: BTreeMap::new() })
    }

    /// Checks out a commit with its submodules. Untracked files stay, so that builds are incremental.
    pub fn check_out(&mut self, hash: &str) -> Result<()> {
        let links = self.submodule_commits(hash)?;
        for (_, gone) in self.submodules.extract_if(.., |path, _| !links.contains_key(path)) {
            remove_folder(&gone.folder)?;
        }
        git(&self.folder, &["checkout", "-q", "--force", "--no-recurse-submodules", "--detach", hash])?;
        for (path, commit) in links {
            if !self.submodules.contains_key(&path) {
                let name = self.submodule_name(&path)?;
                let Some(source) = self.source.submodule(name.as_deref(), &path)? else { continue };
                let folder = self.folder.join(&path);
                remove_folder(&folder)?;
                self.submodules.insert(path.clone(), Self::new(&source, folder)?);
            }
            if let Some(submodule) = self.submodules.get_mut(&path) {
                submodule.check_out(&commit)?;
            }
        }
        Ok(())
    }

    /// The commit of each submodule, by path.
    fn submodule_commits(&self, hash: &str) -> Result<BTreeMap<String, String>> {
        let listed = git(&self.folder, &["ls-tree", "-r", "-z", hash])?;
        let links = listed.split('\0').filter_map(|entry| entry.strip_prefix("160000 commit "));
        let pairs = links.filter_map(|link| link.split_once('\t'));
        Ok(pairs.map(|(commit, path)| (path.to_owned(), commit.to_owned())).collect())
    }

    fn submodule_name(&self, path: &str) -> Result<Option<String>> {
        let listed = ask(&self.folder, &["config", "-z", "-f", ".gitmodules", "--get-regexp", r"\.path$"])?;
        let ending = format!(".path\n{path}");
        let name = |entry: &str| Some(entry.strip_prefix("submodule.")?.strip_suffix(&ending)?.to_owned());
        Ok(listed.unwrap_or_default().split('\0').find_map(name))
    }
}

fn remove_folder(folder: &Path) -> Result<()> {
    if folder.exists() { std::fs::remove_dir_all(folder).at(folder) } else { Ok(()) }
}
