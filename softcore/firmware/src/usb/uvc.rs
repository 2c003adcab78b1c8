//! UVC 1.1's requests and error codes (appendix A.8 and section 4.2.1.2).

pub const SET_CUR: u8 = 0x01;
pub const GET_CUR: u8 = 0x81;
pub const GET_MIN: u8 = 0x82;
pub const GET_MAX: u8 = 0x83;
pub const GET_RES: u8 = 0x84;
pub const GET_LEN: u8 = 0x85;
pub const GET_INFO: u8 = 0x86;
pub const GET_DEF: u8 = 0x87;

/// In `GET_INFO`'s answer.
pub const CAN_GET: u8 = 1;
pub const CAN_SET: u8 = 2;
pub const CHANGES_BY_ITSELF: u8 = 8;

/// Why a request stalled, which the host can ask afterwards.
#[derive(Clone, Copy)]
pub enum Refusal {
    OutOfRange = 4,
    InvalidUnit = 5,
    InvalidControl = 6,
    InvalidRequest = 7,
}
