//! The fields that records get, beside their own.

use irsmd_ingest::{InputFile, Partition};

pub(super) struct Fields {
    /// The names of the label and its probability, or of the number; none if records are not annotated.
    pub answer: Vec<String>,
    /// Columns that only the inputs' paths have, and that a single output would lose.
    pub partitions: Vec<String>,
}

impl Fields {
    /// As `--annotate` names them, or `--annotate-as NAME`.
    pub(super) fn names_of_the_answer(name: Option<&str>, is_number: bool) -> Vec<String> {
        let probability = name.map_or("probability".into(), |name| format!("{name}_probability"));
        let mut names = vec![name.unwrap_or("predicted").into()];
        names.extend((!is_number).then_some(probability));
        names
    }

    /// Each once, in the order in which they come.
    pub(super) fn keys_of(files: &[InputFile]) -> Vec<String> {
        let mut keys = Vec::new();
        for Partition { key, .. } in files.iter().flat_map(|file| &file.partitions) {
            if !keys.contains(key) {
                keys.push(key.clone());
            }
        }
        keys
    }

    /// The partitions that are added to records with these `own` columns, and a file's values.
    pub(super) fn added_partitions(
        &self,
        own: &[&str],
        partitions: &[Partition],
    ) -> Vec<(String, Option<String>)> {
        let with_value = |key: &String| {
            let partition = partitions.iter().rfind(|partition| partition.key == *key);
            (
                key.clone(),
                partition.and_then(|partition| partition.value.clone()),
            )
        };
        let is_new = |key: &&String| !own.contains(&key.as_str());
        self.partitions
            .iter()
            .filter(is_new)
            .map(with_value)
            .collect()
    }

    /// Fails if annotating would add a field that is among the `own` ones, or the partitions.
    pub(super) fn check_are_new(&self, is_own: impl Fn(&str) -> bool) -> Result<(), String> {
        let is_taken = |name: &&String| is_own(name) || self.partitions.contains(name);
        match self.answer.iter().find(is_taken) {
            Some(name) => Err(format!(
                "there is a field `{name}` already, which annotating would add; choose another \
                 name with --annotate-as"
            )),
            None => Ok(()),
        }
    }
}
