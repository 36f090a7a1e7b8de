// The residual that a beat of a block is given: from `residual` directly or from the held blocks, through the inverse
// colour transform and chroma scaling. It comes out of the third register stage after the beat.
//
// Residuals are first limited to 2 bits more than a sample. The colour transform asks for that, and it changes
// no other result, because chroma scaling and the sum with the prediction both clip more tightly.
module hw266_recon_residuals
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxChromaFormatIdc = 3
) (
    input logic        clk_i,
    input ctu_t        ctu_i,
    input logic [15:0] chroma_scale_i,

    input logic                     advance_i,
    input logic                     takes_i,  // the beat passes in this cycle
    input step_t                    step_i,
    input logic               [9:0] beat_i,
    input hw266_residual_pkg::res_t res_i,

    output logic signed [MaxBitDepth+4:0] residual_o[4]
);
  localparam int unsigned ProductBits = MaxBitDepth + 5 + LmcsScaleBits;

  typedef logic signed [MaxBitDepth+1:0] held_t;
  typedef logic signed [MaxBitDepth+4:0] value_t;

  function automatic logic signed [23:0] limited(logic signed [23:0] value, logic [4:0] log2_bound);
    logic signed [23:0] least = 24'hffffff << log2_bound;
    return value < least ? least : value > ~least ? ~least : value;
  endfunction

  held_t [3:0] coded, joint, direct_q;
  held_t [2:0][3:0] held;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_limit
    assign coded[lane] = held_t'(limited(res_i.samples[lane], ctu_i.bit_depth + 5'd1));
    assign joint[lane] = held_t'(limited(res_i.joint[lane], ctu_i.bit_depth + 5'd1));
  end

  // Luma is held only for the colour transform, whose blocks are at most 32x32.
  for (genvar c_idx = 0; c_idx < 3; c_idx++) begin : gen_held
    localparam int unsigned AddrBits = c_idx == 0 || MaxChromaFormatIdc == 0 ? 8 : 7 + MaxChromaFormatIdc;

    logic is_coded;
    assign is_coded = res_i.c_idx == 2'(c_idx);

    hw266_ram #(
        .Width(4 * $bits(held_t)),
        .Depth(2 ** AddrBits)
    ) u_ram (
        .clk_i,
        .write_i     (takes_i && step_i.kind == StepGather && (is_coded || (c_idx != 0 && res_i.joint_mode != '0))),
        .write_addr_i(beat_i[AddrBits-1:0]),
        .write_data_i(is_coded ? coded : joint),
        .read_i      (takes_i && step_i.adds_held[c_idx]),
        .read_addr_i (beat_i[AddrBits-1:0]),
        .read_data_o (held[c_idx])
    );
  end

  logic [1:0] c_idx_q;
  logic [2:0] adds_held_q;
  logic act_q;
  logic [1:0] scales_q;

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      direct_q <= step_i.adds_direct ? coded : '0;
      {c_idx_q, adds_held_q, act_q} <= {step_i.c_idx, step_i.adds_held, step_i.act};
      scales_q <= {scales_q[0], ctu_i.scales_chroma && step_i.c_idx != 2'd0 && last_beat(step_i) != '0};
    end
  end

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    value_t parts[3], base, value, value_q;
    logic signed [ProductBits-1:0] product, rounding;

    always_comb begin
      for (int c_idx = 0; c_idx < 3; c_idx++) parts[c_idx] = adds_held_q[c_idx] ? value_t'(held[c_idx][lane]) : '0;
      base = parts[0] - (parts[1] >>> 1);
      if (!act_q) value = value_t'(direct_q[lane]) | parts[1] | parts[2];
      else if (c_idx_q == 2'd0) value = base + parts[1];
      else value = base - (parts[2] >>> 1) + (c_idx_q == 2'd2 ? parts[2] : value_t'(0));
    end

    // The standard rounds the magnitude, which takes 1 off the rounding of a negative value.
    assign rounding = ProductBits'(1 << (LmcsScaleBits - 1)) - ProductBits'(value_q < 0);
    assign product = ProductBits'(value_q) * $signed(ProductBits'(chroma_scale_i)) + rounding;

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        value_q <= scales_q[0] ? value_t'(limited(24'(value), ctu_i.bit_depth)) : value;
        residual_o[lane] <= scales_q[1] ? value_t'(product >>> LmcsScaleBits) : value_q;
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^{ctu_i, step_i, beat_i, res_i};
endmodule
