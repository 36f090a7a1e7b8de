// Fractional sample interpolation of 4 columns, at a row a cycle. It never waits.
// Each column has 8 taps along each axis. For chroma, the even ones filter Cb and the odd ones Cr.
// A row is given 8 cycles after its step.
module hw266_inter_filter
  import hw266_inter_core_pkg::*;
  import hw266_inter_tables_pkg::*;
  import hw266_windows_pkg::*;
#(
    parameter int unsigned SampleBits = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [2:0] first_shift_i,  // BitDepth - 8

    input row_step_t                              step_i,
    input logic [WindowLanes-1:0][SampleBits-1:0] row_i,   // a cycle after a step that reads

    output logic    border_valid_o,
    output border_t border_o,

    output logic      filtered_valid_o,
    output logic      has_left_strip_o,
    output filtered_t filtered_o
);
  localparam int unsigned Taps = 8, ShiftedSamples = 20, SumBits = SampleBits + 8;

  typedef logic [SampleBits-1:0] sample_t;
  typedef logic [Taps-1:0][7:0] taps_t;

  // What chooses a filter, beside the phase.
  typedef struct packed {
    logic chroma, affine, half_sample;
    logic [1:0] scale_class;
  } filter_t;

  typedef struct packed {
    logic is_first, whole, has_left_strip, skips_bdof;
    filter_t filter;
    logic [4:0] phase;
  } vertical_t;

  function automatic filter_t filter_of(logic axis);
    return '{
        chroma: step_i.chroma,
        affine: step_i.affine,
        half_sample: step_i.half_sample && step_i.axes[axis].unscaled,
        scale_class: step_i.axes[axis].scale_class
    };
  endfunction

  // The phase is in 32nds.
  function automatic taps_t taps_of(filter_t filter, logic [4:0] phase);
    logic [3:0][7:0] chroma = ChromaFilters[{filter.scale_class, phase}];
    if (filter.chroma) taps_of = {{2{chroma[3]}}, {2{chroma[2]}}, {2{chroma[1]}}, {2{chroma[0]}}};
    else if (filter.half_sample && phase[4:1] == 4'd8) taps_of = HalfSampleFilter;
    else taps_of = LumaFilters[{3'(filter.scale_class) + (filter.affine ? 3'd3 : 3'd0), phase[4:1]}];
  endfunction

  // Each index is the number of cycles since the step.
  logic [5:1] reads_q;
  logic [8:1] emits_q;
  logic [2:1] is_border_q;
  logic [2:1] begins_strip_q;
  vertical_t vertical_q[8:1];
  filter_t horizontal_q[2:1];
  logic [4:0] shift_q;
  logic [FractionBits-1:0] fraction_q;
  logic [FractionBits+1:0] step_q;
  logic rounds_up_q;
  logic [ShiftedSamples*SampleBits-1:0] shifted_q;
  taps_t vertical_taps_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      reads_q <= '0;
      emits_q <= '0;
      is_border_q <= '0;
    end else begin
      reads_q <= {reads_q[4:1], step_i.reads};
      emits_q <= {emits_q[7:1], step_i.emits};
      is_border_q <= {is_border_q[1], step_i.is_border};
    end
  end

  always_ff @(posedge clk_i) begin
    vertical_q[1] <= '{
        is_first: step_i.is_first,
        whole: step_i.axes[1].whole,
        has_left_strip: step_i.has_left_strip,
        skips_bdof: step_i.skips_bdof,
        filter: filter_of(1'b1),
        phase: step_i.axes[1].fraction[FractionBits-1-:5]
    };
    for (int stage = 2; stage <= 8; stage++) vertical_q[stage] <= vertical_q[stage-1];
    begins_strip_q <= {begins_strip_q[1], step_i.reads && step_i.is_first};
    horizontal_q[1] <= filter_of(1'b0);
    horizontal_q[2] <= horizontal_q[1];
    shift_q <= step_i.shift;
    fraction_q <= step_i.axes[0].fraction;
    step_q <= step_i.axes[0].step;
    rounds_up_q <= fraction_q[FractionBits-1];

    if (reads_q[1]) begin
      // DMVR can move a filter beyond the window, whose edge then repeats.
      logic [(WindowLanes+6)*SampleBits-1:0] row;
      row = {row_i[WindowLanes-1-:2], row_i, {2{row_i[1'(horizontal_q[1].chroma)], row_i[0]}}};
      for (int level = 4; level >= 0; level--) if (shift_q[level]) row >>= SampleBits << level;
      shifted_q <= $bits(shifted_q)'(row);
    end
    if (emits_q[5]) begin
      // The latest row is at the last tap, also where the filter is shorter.
      taps_t taps;
      taps = taps_of(vertical_q[5].filter, vertical_q[5].phase);
      if (vertical_q[5].whole) vertical_taps_q <= taps << 32;
      else if (vertical_q[5].filter.affine && !vertical_q[5].filter.chroma) vertical_taps_q <= taps << 8;
      else vertical_taps_q <= taps;
    end
  end

  assign border_valid_o = is_border_q[2];

  for (genvar column = 0; column < 6; column++) begin : gen_border
    sample_t nearest;
    assign nearest =
        rounds_up_q ? shifted_q[(column+3)*SampleBits+:SampleBits] : shifted_q[(column+2)*SampleBits+:SampleBits];
    assign border_o[column] = 8'(nearest >> first_shift_i);
  end

  for (genvar column = 0; column < 4; column++) begin : gen_column
    logic [3:0] offset_q;
    logic [4:0] phase_q;
    logic [Taps*SampleBits-1:0] samples_q;
    taps_t taps_q;
    logic signed [SumBits-1:0] products_q[Taps], sums_q[2];
    prediction_t rows_q[Taps];
    logic signed [21:0] row_products_q[Taps], row_sums_q[2];

    function automatic prediction_t first_stage(logic signed [SumBits-1:0] sum);
      return prediction_t'(sum >>> first_shift_i) - prediction_t'(Bias);
    endfunction

    always_ff @(posedge clk_i) begin
      if (begins_strip_q[1]) begin
        logic [12:0] position;
        position = 13'(fraction_q) + (column % 2 == 1 ? 13'(step_q) : '0) + (column >= 2 ? {step_q, 1'b0} : '0);
        offset_q <= 4'(position >> FractionBits) << horizontal_q[1].chroma;
        phase_q  <= position[FractionBits-1-:5];
      end
      if (begins_strip_q[2]) taps_q <= taps_of(horizontal_q[2], phase_q);
      if (reads_q[2]) begin
        logic [ShiftedSamples*SampleBits-1:0] row;
        row = shifted_q;
        for (int level = 3; level >= 0; level--) begin
          if (1 << level <= 4 * column && offset_q[level]) row >>= SampleBits << level;
        end
        samples_q <= $bits(samples_q)'(row);
      end
      if (reads_q[3]) begin
        for (int tap = 0; tap < Taps; tap++) begin
          products_q[tap] <= $signed(SumBits'(samples_q[tap*SampleBits+:SampleBits])) * SumBits'($signed(taps_q[tap]));
        end
      end
      if (reads_q[4]) begin
        for (int odd = 0; odd < 2; odd++) begin
          sums_q[odd] <= (products_q[odd] + products_q[odd+2]) + (products_q[odd+4] + products_q[odd+6]);
        end
      end
      if (reads_q[5]) begin
        // The rows of another strip are multiplied by 0, but an unknown value would survive that.
        for (int tap = 0; tap < Taps - 2; tap++) begin
          rows_q[tap] <= vertical_q[5].is_first ? '0 : vertical_q[5].filter.chroma ? rows_q[tap+2] : rows_q[tap+1];
        end
        rows_q[Taps-2] <=
            vertical_q[5].filter.chroma ? first_stage(sums_q[0]) : vertical_q[5].is_first ? '0 : rows_q[Taps-1];
        rows_q[Taps-1] <= first_stage(vertical_q[5].filter.chroma ? sums_q[1] : sums_q[0] + sums_q[1]);
      end
      if (emits_q[6]) begin
        for (int tap = 0; tap < Taps; tap++) begin
          row_products_q[tap] <= 22'(rows_q[tap]) * 22'($signed(vertical_taps_q[tap]));
        end
      end
      if (emits_q[7]) begin
        for (int odd = 0; odd < 2; odd++) begin
          row_sums_q[odd] <=
              (row_products_q[odd] + row_products_q[odd+2]) + (row_products_q[odd+4] + row_products_q[odd+6]);
        end
      end
    end

    assign filtered_o.samples[column] =
        16'((vertical_q[8].filter.chroma ? row_sums_q[0] : row_sums_q[0] + row_sums_q[1]) >> 6);
    assign filtered_o.samples[column+4] = 16'(row_sums_q[1] >> 6);
  end

  assign filtered_valid_o = emits_q[8];
  assign has_left_strip_o = vertical_q[8].has_left_strip;
  assign filtered_o.skips_bdof = vertical_q[8].skips_bdof;
endmodule
