// The shipped `parse` on damaged data, for which no model says what comes out. This takes all outputs, asserts that the
// later blocks could take them, and gives only a beat of zeros at the end of each slice.
module damaged_parse
  import hw266_parse_pkg::*;
#(
    parameter int unsigned MaxWidth = 8192
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,

    input  logic       chroma_qp_valid_i,
    output logic       chroma_qp_ready_o,
    input  chroma_qp_t chroma_qp_i,

    input  logic  tile_valid_i,
    output logic  tile_ready_o,
    input  tile_t tile_i,

    input  logic  data_valid_i,
    output logic  data_ready_o,
    input  data_t data_i,

    output logic   trace_valid_o,
    input  logic   trace_ready_i,
    output trace_t trace_o,

    output logic    motion_valid_o,
    input  logic    motion_ready_i,
    output motion_t motion_o,

    output logic mvd_valid_o,
    input  logic mvd_ready_i,
    output mvd_t mvd_o,

    output logic   recon_valid_o,
    input  logic   recon_ready_i,
    output recon_t recon_o,

    output logic ctu_valid_o,
    input  logic ctu_ready_i,
    output ctu_t ctu_o,

    output logic      residual_valid_o,
    input  logic      residual_ready_i,
    output residual_t residual_o,

    output logic    levels_valid_o,
    input  logic    levels_ready_i,
    output levels_t levels_o,

    output logic     palette_valid_o,
    input  logic     palette_ready_i,
    output palette_t palette_o,

    output logic   entry_valid_o,
    input  logic   entry_ready_i,
    output entry_t entry_o,

    output logic run_valid_o,
    input  logic run_ready_i,
    output run_t run_o,

    output logic    escape_valid_o,
    input  logic    escape_ready_i,
    output escape_t escape_o,

    output logic  vpdu_valid_o,
    input  logic  vpdu_ready_i,
    output vpdu_t vpdu_o,

    output logic sao_valid_o,
    input  logic sao_ready_i,
    output sao_t sao_o,

    output logic alf_valid_o,
    input  logic alf_ready_i,
    output alf_t alf_o,

    output logic   block_valid_o,
    input  logic   block_ready_i,
    output block_t block_o,

    output logic    status_valid_o,
    input  logic    status_ready_i,
    output status_t status_o
);
  status_t status;
  logic has_trace;
  logic has_motion;
  logic has_mvd;
  logic has_recon;
  logic has_ctu;
  logic has_residual;
  logic has_levels;
  logic has_palette;
  logic has_entry;
  logic has_run;
  logic has_escape;
  logic has_vpdu;
  logic has_sao;
  logic has_alf;
  logic has_block;

  hw266_parse #(MaxWidth) u_parse (
      .trace_valid_o(has_trace),
      .trace_ready_i(1'b1),
      .motion_valid_o(has_motion),
      .motion_ready_i(1'b1),
      .mvd_valid_o(has_mvd),
      .mvd_ready_i(1'b1),
      .recon_valid_o(has_recon),
      .recon_ready_i(1'b1),
      .ctu_valid_o(has_ctu),
      .ctu_ready_i(1'b1),
      .residual_valid_o(has_residual),
      .residual_ready_i(1'b1),
      .levels_valid_o(has_levels),
      .levels_ready_i(1'b1),
      .palette_valid_o(has_palette),
      .palette_ready_i(1'b1),
      .entry_valid_o(has_entry),
      .entry_ready_i(1'b1),
      .run_valid_o(has_run),
      .run_ready_i(1'b1),
      .escape_valid_o(has_escape),
      .escape_ready_i(1'b1),
      .vpdu_valid_o(has_vpdu),
      .vpdu_ready_i(1'b1),
      .sao_valid_o(has_sao),
      .sao_ready_i(1'b1),
      .alf_valid_o(has_alf),
      .alf_ready_i(1'b1),
      .block_valid_o(has_block),
      .block_ready_i(1'b1),
      .status_o(status),
      .*
  );

  assign status_o = '0;
  assign trace_valid_o = 1'b0;
  assign motion_valid_o = 1'b0;
  assign mvd_valid_o = 1'b0;
  assign recon_valid_o = 1'b0;
  assign ctu_valid_o = 1'b0;
  assign residual_valid_o = 1'b0;
  assign levels_valid_o = 1'b0;
  assign palette_valid_o = 1'b0;
  assign entry_valid_o = 1'b0;
  assign run_valid_o = 1'b0;
  assign escape_valid_o = 1'b0;
  assign vpdu_valid_o = 1'b0;
  assign sao_valid_o = 1'b0;
  assign alf_valid_o = 1'b0;
  assign block_valid_o = 1'b0;

  logic unused_bits;
  assign unused_bits = ^{
      has_trace, trace_ready_i,
      has_motion, motion_ready_i,
      has_mvd, mvd_ready_i,
      has_recon, recon_ready_i,
      has_ctu, ctu_ready_i,
      has_residual, residual_ready_i,
      has_levels, levels_ready_i,
      has_palette, palette_ready_i,
      has_entry, entry_ready_i,
      has_run, run_ready_i,
      has_escape, escape_ready_i,
      has_vpdu, vpdu_ready_i,
      has_sao, sao_ready_i,
      has_alf, alf_ready_i,
      has_block, block_ready_i,
      status
  };

  // What the commands so far call for, less what has come. The output queues are empty a cycle after the status.
  int luma_samples, level_beats, entries, differences;
  int width, height, ctu_x, ctu_y, ctb_size;
  logic has_ended;

  function automatic int at_most(int value, int limit);
    return value < limit ? value : limit;
  endfunction

  always @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {luma_samples, level_beats, entries, differences, has_ended} <= '0;
    end else begin
      int luma, levels;
      {luma, levels} = '0;
      if (has_ctu) begin
        {width, height, ctu_x, ctu_y} <= {int'(ctu_o.width), int'(ctu_o.height), int'(ctu_o.x), int'(ctu_o.y)};
        ctb_size <= 1 << ctu_o.ctb_log2_size;
        luma += at_most(1 << ctu_o.ctb_log2_size, int'(ctu_o.width) - int'(ctu_o.x)) *
            at_most(1 << ctu_o.ctb_log2_size, int'(ctu_o.height) - int'(ctu_o.y));
      end
      if (has_recon && recon_o.cmd.op != ReconOpCtu) begin
        if (recon_o.cmd.c_idx == 0) luma -= 1 << recon_o.cmd.log2_width << recon_o.cmd.log2_height;
        assert (int'(recon_o.cmd.cb_x) >= ctu_x && int'(recon_o.cmd.cb_y) >= ctu_y &&
                int'(recon_o.cmd.cb_x) + (1 << recon_o.cmd.log2_cb_width) <= at_most(ctu_x + ctb_size, width) &&
                int'(recon_o.cmd.cb_y) + (1 << recon_o.cmd.log2_cb_height) <= at_most(ctu_y + ctb_size, height))
        else $error("a unit lies outside its CTU or the picture");
        assert (recon_o.cmd.mode inside {[0 : 66], [81 : 83]} && recon_o.cmd.log2_width <= 6 && recon_o.cmd.log2_height <= 6)
        else $error("a block has no legal mode or size");
      end
      if (has_residual) begin
        levels = (int'(residual_o.cmd.columns) + 3) / 4 * int'(residual_o.cmd.rows);
        assert (int'(residual_o.cmd.columns) <= at_most(32, 1 << residual_o.cmd.log2_width) &&
                int'(residual_o.cmd.rows) <= at_most(32, 1 << residual_o.cmd.log2_height) &&
                int'(residual_o.cmd.qp) <= 15 + 6 * int'(residual_o.cmd.bit_depth))
        else $error("a residual has no legal corner or qP");
      end
      luma_samples <= luma_samples + luma;
      level_beats <= level_beats + levels - int'(has_levels);
      entries <= entries + (has_palette ? int'(palette_o.cmd.num_signalled) : 0) - int'(has_entry);
      differences <= differences - int'(has_mvd) +
          int'(has_motion && motion_o.cmd.op inside {MotionOpIbc, MotionOpAmvp, MotionOpSmvd, MotionOpAffine});
      if (has_palette) begin
        assert ($countones(palette_o.cmd.reuse_flags) + int'(palette_o.cmd.num_signalled) <= 31)
        else $error("a palette is too large");
      end
      has_ended <= status_valid_o;
      if (has_ended) begin
        assert ({luma_samples, level_beats, entries, differences} == '0)
        else $error("a slice ends within a CTU, or without the beats that its commands call for");
      end
    end
  end
endmodule
