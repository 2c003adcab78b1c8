//! Reference image maths for camgate's pipeline.
