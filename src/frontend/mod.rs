//! What the program and the web page have in common. Like them, it uses only the public API.

pub mod controls;
pub mod drafts;
pub mod npy;
pub mod report;
