//! Integer arithmetic that cannot panic, and is quick on a core with no multiplier.

/// Division that rounds up.
#[inline(never)]
pub(crate) fn divide_up(dividend: u32, divisor: u32) -> u32 {
    dividend.div_ceil(divisor.max(1))
}

/// `value * factor / divisor`, rounded up, though the product may pass 32 bits. The divisor is below 2^31, and a result
/// that does not fit saturates.
#[inline(never)]
pub(crate) fn scale_up(value: u32, mut factor: u32, divisor: u32) -> u32 {
    let divisor = divisor.max(1);
    // Each number is a quotient and a remainder.
    let add = |(whole, rest): (u32, u32), (more, more_rest): (u32, u32)| {
        let carries = rest + more_rest >= divisor;
        (
            whole.saturating_add(more).saturating_add(carries.into()),
            rest + more_rest - if carries { divisor } else { 0 },
        )
    };
    let (mut sum, mut term) = ((0, 0), (value / divisor, value % divisor));
    while factor != 0 {
        if factor & 1 != 0 {
            sum = add(sum, term);
        }
        (term, factor) = (add(term, term), factor >> 1);
    }
    sum.0.saturating_add((sum.1 != 0).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_equals_64_bit_arithmetic() {
        let numbers = [0, 1, 2, 7, 1000, 58_333, 999_983, 2_000_000, u32::MAX / 2, u32::MAX];
        for (value, factor) in numbers.into_iter().flat_map(|value| numbers.map(|factor| (value, factor))) {
            for divisor in numbers.into_iter().filter(|divisor| (1..1 << 31).contains(divisor)) {
                let exact = (u64::from(value) * u64::from(factor)).div_ceil(divisor.into());
                assert_eq!(scale_up(value, factor, divisor), exact.try_into().unwrap_or(u32::MAX));
            }
        }
    }
}
