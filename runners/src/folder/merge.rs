//! Joins the shards of one run into one folder.

use std::path::Path;

use super::exhibits::generated_file;
use super::{Folder, Tally, Writer};
use crate::base::{At, Result, refuse};

/// Merges `parts` into `out`. With `resume`, `out` may hold an earlier merge of some of them.
pub fn merge(parts: &[Folder], out: &Path, resume: bool) -> Result<Folder> {
    let Some(first) = parts.first() else { refuse!("there is no run to merge") };
    let mut info = first.info.clone();
    info.shards.present.clear();
    info.keys = parts.iter().flat_map(|part| part.info.keys.clone()).collect();
    let is_campaign = first.info.campaign.is_some();
    for part in parts {
        let split = (part.info.shards.count != info.shards.count
            || part.info.campaign.is_some() != is_campaign)
            .then(|| "they are split differently".into());
        if let Some(difference) = first.info.setup.difference(&part.info.setup).or(split) {
            refuse!(
                "{} and {} are not shards of one run: {difference}",
                first.path.display(),
                part.path.display()
            );
        }
        if let Some(shard) = part.info.shards.present.iter().find(|shard| info.shards.present.contains(shard))
        {
            refuse!(
                "shard {shard}/{} is given twice, the second time in {}",
                info.shards.count,
                part.path.display()
            );
        }
        info.shards.present.extend(&part.info.shards.present);
    }
    info.shards.present.sort_unstable();
    info.finished = false;
    info.is_cut_short = parts.iter().any(|part| part.info.is_cut_short);
    let mut writer = Writer::open(out, info, resume)?;
    let tallies: Vec<&Tally> = parts.iter().filter_map(|part| part.info.campaign.as_ref()).collect();
    writer.folder.info.campaign = is_campaign.then(|| Tally::of_shards(&tallies));
    for part in parts {
        for finding in part.findings()? {
            for witnesses in part.witnesses(&finding)? {
                writer.keep(&finding, &witnesses)?;
            }
            let home = part.home(&finding.id);
            let files = std::fs::read_dir(&home).at(&home)?.flatten().filter(|file| file.path().is_file());
            let files = files.map(|file| Ok((file.file_name(), std::fs::read(file.path()).at(file.path())?)));
            writer.store(&finding, &files.collect::<Result<Vec<_>>>()?)?;
        }
        part.entries(|entry| match std::fs::read(part.path.join(generated_file(entry.number))) {
            Ok(script) => writer.append_with_script(entry, script),
            Err(_) => writer.append(&entry),
        })?;
    }
    writer.finish(parts.iter().all(|part| part.info.finished))
}
