//! How a message names a setting.
//!
//! A library crate describes a fault or a note as a typed value, and refers to settings only as
//! [`Setting`]s. Each front end supplies a [`Wording`] with its own names for them, so the command
//! line says `--max-weights` where Python says `max_weights`.

macro_rules! settings {
    ($($variant:ident = $key:literal,)*) => {
        /// Something that a user can set.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Setting {
            $(#[doc = $key] $variant,)*
            /// Any other, by its key. Only those that a message names need a variant.
            Keyed(&'static str),
        }

        impl Setting {
            /// The name under which a model lists the setting. It is the same in every front end.
            pub fn key(self) -> &'static str {
                match self {
                    $(Self::$variant => $key,)*
                    Self::Keyed(key) => key,
                }
            }
        }
    };
}

settings! {
    // Reading
    Binary = "binary",
    CharNgrams = "char-ngrams",
    Data = "data",
    Encoding = "encoding",
    FeatureColumn = "feature-column",
    Format = "format",
    GroupColumn = "group-column",
    Header = "header",
    LabelColumn = "label-column",
    LabelSeparator = "label-separator",
    Like = "like",
    MaxVocabulary = "max-vocabulary",
    MinCount = "min-count",
    Qrels = "qrels",
    Recipe = "recipe",
    Separator = "separator",
    Sheet = "sheet",
    SkipBad = "skip-bad",
    TextColumn = "text-column",
    TimeColumn = "time-column",
    WeightColumn = "weight-column",
    WordNgrams = "word-ngrams",

    // Training
    Bound = "bound",
    CheckpointEvery = "checkpoint-every",
    ClassWeight = "class-weight",
    Classification = "classification",
    Epochs = "epochs",
    Folds = "folds",
    From = "from",
    Gamma0 = "gamma0",
    KeepAll = "keep-all",
    Lambda0 = "lambda0",
    Loss = "loss",
    MaxWeights = "max-weights",
    Memory = "memory",
    MinPrecision = "min-precision",
    MirrorMap = "mirror-map",
    Mu = "mu",
    Multilabel = "multilabel",
    NoCalibration = "no-calibration",
    NoIntercept = "no-intercept",
    NoShortlist = "no-shortlist",
    Patience = "patience",
    Penalty = "penalty",
    Positive = "positive",
    Regression = "regression",
    Resume = "resume",
    Rounds = "rounds",
    Sampling = "sampling",
    Seed = "seed",
    Steps = "steps",
    Strength = "strength",
    Tune = "tune",
    Valid = "valid",
    X0 = "x0",
}

/// A front end's names for the settings.
#[derive(Clone, Copy, Debug)]
pub struct Wording {
    name_of: fn(Setting) -> Option<String>,
    has_commands: bool,
}

impl Wording {
    /// The command line's names. They are the default, since the Rust API was released with them.
    pub const FLAGS: Self = Self {
        name_of: |setting| Some(format!("--{}", setting.key())),
        has_commands: true,
    };

    /// `name_of` gives none for a setting that the front end does not offer.
    pub const fn new(name_of: fn(Setting) -> Option<String>) -> Self {
        Self {
            name_of,
            has_commands: false,
        }
    }

    /// How a user runs the command called `name`; none in a front end without commands.
    pub fn command(self, name: &str) -> Option<String> {
        self.has_commands.then(|| format!("irsmd {name}"))
    }

    /// The name of a setting that a message is about.
    pub fn name(self, setting: Setting) -> String {
        (self.name_of)(setting).unwrap_or_else(|| setting.key().replace('-', " "))
    }

    /// The names of those `settings` that the front end offers, as in "a, b and c".
    pub fn list(self, settings: &[Setting], conjunction: &str) -> String {
        let mut names: Vec<String> = settings.iter().copied().filter_map(self.name_of).collect();
        let last = names.pop().unwrap_or_default();
        if names.is_empty() {
            return last;
        }
        format!("{} {conjunction} {last}", names.join(", "))
    }

    /// The advice that `cure` makes of the setting's name; nothing if the user cannot set it.
    pub fn advise(self, setting: Setting, cure: impl FnOnce(&str) -> String) -> String {
        match (self.name_of)(setting) {
            Some(name) => cure(&name),
            None => String::new(),
        }
    }
}

impl Default for Wording {
    fn default() -> Self {
        Self::FLAGS
    }
}
