//! CRC-32 as in Ethernet and zip, four bits at a time to keep the table small.

const POLYNOMIAL: u32 = 0xEDB8_8320;

const OF_NIBBLE: [u32; 16] = {
    let (mut table, mut step) = ([0; 16], 0);
    while step < 4 * table.len() {
        let crc = if step % 4 == 0 { step as u32 / 4 } else { table[step / 4] };
        table[step / 4] = (crc >> 1) ^ ((crc & 1) * POLYNOMIAL);
        step += 1;
    }
    table
};

pub(super) fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32| (crc >> 4) ^ OF_NIBBLE[crc as usize % OF_NIBBLE.len()];
    !bytes.iter().fold(u32::MAX, |crc, &byte| shift(shift(crc ^ u32::from(byte))))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_standard_check_value_comes_out() {
        assert_eq!(super::crc32(b"123456789"), 0xCBF4_3926);
    }
}
