//! The public model.

use std::ops::Deref;
use std::sync::Arc;

use irsmd_core::{Features, LinearModel};

/// A trained linear classifier, with all that it needs to read new input. Its clones share its
/// weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Model(Arc<LinearModel>);

impl Model {
    /// The labels, in sort order. Of two classes, the second is the positive one.
    pub fn labels(&self) -> &[String] {
        &self.0.labels
    }

    /// Whether it predicts a number, which [`scores`](Self::scores) gives. Its one label then names that.
    pub fn is_regression(&self) -> bool {
        self.0.task == irsmd_core::Task::Regression
    }

    /// The number of non-zero weights, intercepts aside.
    pub fn nonzeros(&self) -> usize {
        self.0.nonzeros()
    }

    /// `h(x) = ‖x‖₁ + (μ/2)‖x‖²`, over the weights of all labels.
    pub fn penalty(&self) -> f64 {
        self.0.penalty()
    }

    /// The columns and the recipe. New text must be read like them.
    pub fn features(&self) -> &Features {
        &self.0.features
    }

    /// The same weights, not a copy of them.
    #[doc(hidden)]
    pub fn shared(&self) -> Arc<LinearModel> {
        self.0.clone()
    }

    /// For changing it. The weights are copied only if they are shared.
    #[doc(hidden)]
    pub fn to_mut(&mut self) -> &mut LinearModel {
        Arc::make_mut(&mut self.0)
    }
}

#[doc(hidden)]
impl Deref for Model {
    type Target = LinearModel;

    #[inline]
    fn deref(&self) -> &LinearModel {
        &self.0
    }
}

#[doc(hidden)]
impl From<LinearModel> for Model {
    fn from(model: LinearModel) -> Self {
        Self(model.into())
    }
}
