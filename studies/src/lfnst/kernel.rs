//! The inverse secondary transform, for a kernel of any shape.

/// The corner of a block that a secondary transform fills, and how much of it the transform reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Shape {
    /// 16 fill a 4x4 group, 32 that and one beside it, 48 those on both sides, and 64 the 8x8 corner.
    pub outputs: u8,
    /// The first coefficients of the same groups, each in diagonal scan: 8, or as many as `outputs` may be.
    pub inputs: u8,
    /// Whether the second of two groups is below the first, and not to its right.
    pub tall: bool,
}

/// The up-right diagonal scan of a 4x4 group, as (x, y).
pub(super) fn diagonal_scan() -> impl Iterator<Item = (usize, usize)> {
    (0..7_usize).flat_map(|sum| (sum.saturating_sub(3)..=sum.min(3)).map(move |x| (x, sum - x)))
}

impl Shape {
    /// `None` unless the sizes are among those that the fields allow.
    pub fn new(outputs: u8, inputs: u8, tall: bool) -> Option<Self> {
        let is_groups = |count| matches!(count, 16 | 32 | 48 | 64);
        (is_groups(outputs) && (inputs == 8 || is_groups(inputs)) && inputs <= outputs).then_some(Self {
            outputs,
            inputs,
            tall,
        })
    }

    /// The multiplications for one block, which are also the weights of a kernel.
    pub fn multiplications(self) -> u64 {
        u64::from(self.outputs) * u64::from(self.inputs)
    }

    /// The positions of the inputs in order, as (x, y).
    pub(super) fn input_positions(self) -> impl Iterator<Item = (usize, usize)> {
        let beside = if self.inputs == 32 && !self.tall { [(4, 0), (0, 4)] } else { [(0, 4), (4, 0)] };
        let groups = [(0, 0), beside[0], beside[1], (4, 4)].into_iter();
        groups.flat_map(|(left, top)| diagonal_scan().map(move |(x, y)| (left + x, top + y))).take(self.inputs.into())
    }

    /// Transforms the 8x8 corner of a block, given by row. `weight(output, input)` is the kernel, in 128ths.
    ///
    /// The outputs fill their groups row by row. `transposed`, for intra modes above 34, fills them column by column.
    pub fn inverse(
        self,
        weight: impl Fn(usize, usize) -> i8,
        transposed: bool,
        corner: &[[i16; 8]; 8],
    ) -> [[i16; 8]; 8] {
        let inputs: Vec<_> = self.input_positions().map(|(x, y)| i32::from(corner[y][x])).collect();
        let line_length = |line: usize| match self.outputs {
            16 => 4,
            32 if self.tall != transposed => 4,
            48 if line >= 4 => 4,
            _ => 8,
        };
        let places = (0..8).flat_map(|line| (0..line_length(line)).map(move |along| (line, along)));
        let mut result = [[0; 8]; 8];
        for (output, (line, along)) in places.take(self.outputs.into()).enumerate() {
            let sum: i32 =
                inputs.iter().enumerate().map(|(input, value)| i32::from(weight(output, input)) * value).sum();
            let (y, x) = if transposed { (along, line) } else { (line, along) };
            result[y][x] = ((sum + 64) >> 7).clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
        result
    }
}
