//! Settings, automatic exposure and white balance for camgate's image pipeline.
#![no_std]
