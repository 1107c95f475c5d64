//! CRC-32 as in Ethernet and zip, four bits at a time, which needs only a small table.

const POLYNOMIAL: u32 = 0xEDB8_8320;

const TABLE: [u32; 16] = {
    let (mut table, mut bit) = ([0; 16], 0);
    while bit < 4 * table.len() {
        let crc = if bit % 4 == 0 { bit as u32 / 4 } else { table[bit / 4] };
        table[bit / 4] = (crc >> 1) ^ ((crc & 1) * POLYNOMIAL);
        bit += 1;
    }
    table
};

pub(crate) fn crc32(bytes: &[u8]) -> u32 {
    crc32_after(0, bytes)
}

/// The checksum of some earlier bytes and these, from that of the earlier ones.
pub(crate) fn crc32_after(earlier: u32, bytes: &[u8]) -> u32 {
    let shift = |crc: u32| (crc >> 4) ^ TABLE[crc as usize % TABLE.len()];
    !bytes.iter().fold(!earlier, |crc, &byte| shift(shift(crc ^ u32::from(byte))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_standard_check_value_comes_out() {
        assert_eq!(super::crc32(b"123456789"), 0xCBF4_3926);
        assert_eq!(super::crc32_after(super::crc32(b"1234"), b"56789"), 0xCBF4_3926);
    }
}
