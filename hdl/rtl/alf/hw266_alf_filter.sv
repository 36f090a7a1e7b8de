// Filters a row of 4 samples a cycle, in `RowStages` register stages that all move together.
module hw266_alf_filter
  import hw266_alf_core_pkg::*;
  import hw266_alf_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3,
    parameter int unsigned MaxCells = 16
) (
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input logic                   valid_i,
    input logic [DiamondSamples-1:0][MaxBitDepth-1:0] diamond_i,
    input logic                   is_weakened_i,
    input logic [4:0]             bit_depth_i,
    input taps_t                  taps_i,
    input cross_taps_t            cross_i,
    input cross_place_t           cross_place_i,
    input position_t              position_i,

    output logic                        valid_o,
    output logic [3:0][MaxBitDepth-1:0] samples_o,
    output position_t                   position_o
);
  // One of each symmetric pair of taps, as steps right and down.
  localparam int TapRight[12] = '{0, 1, 0, -1, 2, 1, 0, -1, -2, 3, 2, 1};
  localparam int TapDown[12] = '{3, 2, 2, 2, 1, 1, 1, 1, 1, 0, 0, 0};
  // Where each row of the diamond has the column of the first lane.
  localparam int RowStart[7] = '{0, 5, 12, 21, 30, 37, 42};

  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic signed [MaxBitDepth+6:0] unclipped_t;

  logic [RowStages:1] valid_q, moves;
  logic [11:0][MaxBitDepth:0] bounds_q;
  cross_taps_t cross_q;
  logic [11:0][7:0] coefficients;
  sample_t white_q[1:5];
  logic is_weakened;
  cross_place_t cross_place;

  assign moves   = {valid_q[RowStages-1:1], valid_i} & {RowStages{advance_i}};
  assign valid_o = valid_q[RowStages];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advance_i) valid_q <= {valid_q[RowStages-1:1], valid_i};
  end

  // AlfClip.
  function automatic logic [MaxBitDepth:0] bound(logic [1:0] clip_idx);
    return (MaxBitDepth + 1)'(1) << bit_depth_i >> {clip_idx, clip_idx != '0};
  endfunction

  always_ff @(posedge clk_i) begin
    if (moves[1]) begin
      for (int tap = 0; tap < 12; tap++) bounds_q[tap] <= bound(taps_i.clip_idx[tap]);
      cross_q <= cross_i;
      white_q[1] <= ~(sample_t'('1) << bit_depth_i);
    end
    for (int stage = 2; stage <= 5; stage++) if (moves[stage]) white_q[stage] <= white_q[stage-1];
  end

  hw266_delay #(
      .Width ($bits(coefficients)),
      .Stages(2)
  ) u_coefficients (
      .clk_i,
      .advance_i(advance_i),
      .in_i     (taps_i.coefficients),
      .out_o    (coefficients)
  );

  hw266_delay #(
      .Width (1 + $bits(cross_place_t)),
      .Stages(4)
  ) u_cross_place (
      .clk_i,
      .advance_i(advance_i),
      .in_i     ({is_weakened_i, cross_place_i}),
      .out_o    ({is_weakened, cross_place})
  );

  hw266_delay #(
      .Width ($bits(position_t)),
      .Stages(RowStages)
  ) u_position (
      .clk_i,
      .advance_i(advance_i),
      .in_i     (position_i),
      .out_o    (position_o)
  );

  logic [3:0][1:0][MaxBitDepth-1:0] from_luma;
  logic [3:0][MaxBitDepth-1:0] corrections;

  hw266_alf_corrections #(
      .MaxBitDepth       (MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc),
      .MaxCells          (MaxCells)
  ) u_corrections (
      .clk_i,
      .valid_i      (moves[5]),
      .place_i      (cross_place),
      .corrections_i(from_luma),
      .corrections_o(corrections)
  );

  function automatic sample_t clipped(unclipped_t value);
    return value[$high(value)] ? '0 : |(value & ~unclipped_t'(white_q[5])) ? white_q[5] : sample_t'(value);
  endfunction

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    sample_t neighbours[12][2], corrected_q;
    unclipped_t filtered;

    for (genvar tap = 0; tap < 12; tap++) begin : gen_tap
      localparam int Below = RowStart[3+TapDown[tap]], Above = RowStart[3-TapDown[tap]];
      assign neighbours[tap][0] = diamond_i[Below+lane+TapRight[tap]];
      assign neighbours[tap][1] = diamond_i[Above+lane-TapRight[tap]];
    end

    hw266_alf_lane #(
        .MaxBitDepth(MaxBitDepth)
    ) u_lane (
        .clk_i,
        .moves_i       (moves[5:1]),
        .own_i         (diamond_i[RowStart[3]+lane]),
        .neighbours_i  (neighbours),
        .bounds_i      (bounds_q),
        .cross_i       (cross_q),
        .coefficients_i(coefficients),
        .cross_white_i (white_q[3]),
        .is_weakened_i (is_weakened),
        .corrections_o (from_luma[lane]),
        .filtered_o    (filtered)
    );

    always_ff @(posedge clk_i) begin
      if (moves[RowStages]) begin
        corrected_q <= clipped(unclipped_t'(clipped(filtered)) + unclipped_t'($signed(corrections[lane])));
      end
    end

    assign samples_o[lane] = corrected_q;
  end
endmodule
