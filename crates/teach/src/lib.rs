//! Knowledge distillation: a sentence encoder helps in training, and the model does not need it.
//!
//! 1. A teacher is fitted to the labelled rows, on their vectors and their terms.
//! 2. It labels the unlabelled texts, or common words if there are few texts.
//! 3. The student, an ordinary model, learns from both.
//!
//! | Module | Job |
//! | --- | --- |
//! | `pool` | a sample of the unlabelled texts |
//! | `vectors` | each text's vector, kept in a file so that none is made twice |
//! | `lesson` | the three steps |
//! | `judging` | cross-validation of the student, and of the model without a teacher |
//! | `teaching` | the whole run |

mod judging;
mod lesson;
mod pool;
mod teaching;
mod vectors;

pub use pool::Pool;
pub use teaching::{Error, Taught, Teaching};
pub use vectors::Encoder;
