//! Protocol buffers. So few messages are needed that they are written directly.

#[derive(Default)]
pub(super) struct Message(Vec<u8>);

impl Message {
    pub(super) fn new() -> Self {
        Self::default()
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.0
    }

    fn varint(mut self, number: u64) -> Self {
        irsmd_core::push_varint(&mut self.0, number);
        self
    }

    pub(super) fn integer(self, field: u64, number: i64) -> Self {
        self.varint(field << 3).varint(number as u64)
    }

    pub(super) fn bytes(self, field: u64, bytes: impl AsRef<[u8]>) -> Self {
        let mut message = self
            .varint(field << 3 | 2)
            .varint(bytes.as_ref().len() as u64);
        message.0.extend_from_slice(bytes.as_ref());
        message
    }

    pub(super) fn message(self, field: u64, message: Self) -> Self {
        self.bytes(field, message.0)
    }
}
