//! CRC-32 as in Ethernet and zip, a bit at a time, which needs no table.

const POLYNOMIAL: u32 = 0xEDB8_8320;

pub(crate) fn crc32(bytes: &[u8]) -> u32 {
    crc32_after(0, bytes)
}

/// The checksum of some earlier bytes and these, from that of the earlier ones.
pub(crate) fn crc32_after(earlier: u32, bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * POLYNOMIAL);
    !bytes.iter().fold(!earlier, |crc, &byte| (0..u8::BITS).fold(crc ^ u32::from(byte), shift))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_standard_check_value_comes_out() {
        assert_eq!(super::crc32(b"123456789"), 0xCBF4_3926);
        assert_eq!(super::crc32_after(super::crc32(b"1234"), b"56789"), 0xCBF4_3926);
    }
}
