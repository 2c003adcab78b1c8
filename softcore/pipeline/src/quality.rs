//! Rate control from frame to frame: the scale of JPEG's quantiser that makes frames fill a budget.
//!
//! Each frame says which scale it had, so the estimate does not depend on how late a new scale takes effect.

use camgate_registers::jpeg::USUAL_SCALE;

use crate::maths::{STOP, exp2, log2};

/// Every step of the quantiser is 1 here, and at quality 1 nearly every one is 255.
const FINEST: u16 = 4;
const COARSEST: u16 = 50 * USUAL_SCALE;
/// A photograph at quality 50 has about a bit for each pixel.
const USUAL_PIXELS_A_BYTE: u32 = 8;
/// A size that is within 3% of the aim is left alone, and one that is 40% over is a new scene.
const NEAR: i32 = STOP / 24;
const NEW_SCENE: i32 = STOP / 2;
/// A stream's first frames take whole steps, and are not waited for longer.
const FIRST_FRAMES: u8 = 4;
/// The aim drops by 4% when a frame that met it strained the FIFO. It is back after 64 that did not.
const RETREAT: i32 = 16 * RECOVERY_FRAMES;
const RECOVERY_FRAMES: i32 = 4;
const DEEPEST_RETREAT: i32 = 2 * STOP * RECOVERY_FRAMES;

/// The scale of a quality from 1 to 100, as libjpeg has it.
pub fn scale_of(quality: u8) -> u16 {
    let (quality, usual) = (u32::from(quality.clamp(1, 100)), u32::from(USUAL_SCALE));
    (if quality < 50 { 50 * usual / quality } else { (100 - quality) * usual / 50 }) as u16
}

/// The inverse of [`scale_of`].
pub fn quality_of(scale: u16) -> u8 {
    let (scale, usual) = (u32::from(scale), u32::from(USUAL_SCALE));
    (if scale > usual { (50 * usual / scale).max(1) } else { 100 - (scale * 50 + usual / 5) / usual }) as u8
}

/// What became of a frame.
#[derive(Clone, Copy, Debug)]
pub struct FrameCost {
    /// The scale that it had.
    pub scale: u16,
    /// What it would have taken with nothing shed.
    pub bytes: u32,
    /// It came too fast for the FIFO, at least in part.
    pub was_strained: bool,
    /// It ended early, so it would have taken more.
    pub was_cut: bool,
}

/// Steers the scale. Its numbers are logarithms.
#[derive(Clone, Copy, Debug)]
pub struct RateControl {
    aim: i32,
    /// How far below that it aims for now, in steps of 1 / [`RECOVERY_FRAMES`].
    retreat: i32,
    scale: i32,
    frames: u8,
    has_fitted: bool,
}

/// A frame's size goes with the scale to the power of -2/3.
fn scale_for(excess: i32) -> i32 {
    excess + (excess >> 1)
}

impl RateControl {
    /// Aims frames of so many pixels at so many bytes.
    pub fn new(pixels: u32, bytes: u32) -> Self {
        let mut control = Self { aim: log2(bytes), retreat: 0, scale: 0, frames: 0, has_fitted: false };
        control.go_to(log2(USUAL_SCALE.into()) + scale_for(log2(pixels / USUAL_PIXELS_A_BYTE) - control.aim));
        control
    }

    fn go_to(&mut self, scale: i32) {
        self.scale = scale.max(log2(FINEST.into())).min(log2(COARSEST.into()));
    }

    /// For the next frame.
    pub fn scale(&self) -> u16 {
        exp2(self.scale) as u16
    }

    /// Whether a frame has fitted the budget, or waiting for one is no use.
    pub fn is_settled(&self) -> bool {
        self.has_fitted || self.frames >= FIRST_FRAMES
    }

    /// Learns from a frame.
    #[inline(never)]
    pub fn update(&mut self, frame: &FrameCost) {
        let excess = log2(frame.bytes) - (self.aim - self.retreat / RECOVERY_FRAMES);
        // Detail is seldom spread evenly, and a host may be slower than the budget assumes.
        let is_aim_too_high = frame.was_strained && excess < 3 * NEAR;
        self.retreat = (self.retreat + if is_aim_too_high { RETREAT } else { -1 }).clamp(0, DEEPEST_RETREAT);
        self.has_fitted |= !frame.was_strained && !frame.was_cut;

        let wanted = log2(frame.scale.into()) + scale_for(excess);
        let may_go_finer = excess < -NEAR && !frame.was_cut && !frame.was_strained;
        let step = match wanted - self.scale {
            finer @ ..0 if may_go_finer => finer,
            coarser @ 0.. if excess > NEAR => coarser,
            _ => 0,
        };
        // Noise near the dead zone makes sizes three times as sensitive, and whole steps would then swing.
        let is_urgent = excess > NEW_SCENE || self.frames < FIRST_FRAMES;
        self.go_to(self.scale + if is_urgent { step } else { (step / 4).max(-STOP / 2) });
        self.frames = self.frames.saturating_add(1);
    }
}
