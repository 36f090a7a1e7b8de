// Spreads the motion of a unit over its subblocks and cells.
//
// A translation or a geometric partition gives a cell a cycle, the first 3 cycles after the start. With subblock
// motion, one walk asks for a list a cycle, and a second one follows it to meet the answers.
module hw266_motion_spread
  import hw266_gpm_pkg::*;
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
  import hw266_unit_scan_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    /* verilator lint_off UNUSEDSIGNAL */
    input slice_t   slice_i,
    input cmd_t     cmd_i,
    input area_t    area_i,
    input derived_t unit_i,
    /* verilator lint_on UNUSEDSIGNAL */

    input logic start_i,
    input logic advance_i,

    output lookup_t lookup_o,
    input  logic    temporal_found_i,
    input  mv_t     temporal_i,
    output point_t  point_o,
    input  mv_t     field_mv_i,

    output logic         valid_o,
    output logic         is_subblock_o,  // or else a cell
    output logic         is_last_o,
    output offset_t      at_o,
    output motion_info_t motion_o
);
  log2_size_t transform_block_q;
  gpm_line_t line_q;
  logic has_subblocks;

  assign has_subblocks = unit_i.kind inside {KindAffine, KindSbtmvp};

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      transform_block_q <=
          transform_block(area_i.size, cmd_i.sbt, cmd_i.sbt_quad, cmd_i.sbt_horizontal, slice_i.splits_at_32);
      line_q <= gpm_line(cmd_i.gpm_partition_idx, cmd_i.log2_width, cmd_i.log2_height);
    end
  end

  // The questions.
  offset_t asked;
  logic [TemporalLatency-1:0] pending_q;
  logic asking_q, list_q, asks_last;

  hw266_motion_walk u_asking (
      .clk_i,
      .kind_i           (unit_i.kind),
      .size_i           (area_i.size),
      .transform_block_i(transform_block_q),
      .start_i,
      .step_i           (advance_i && list_q),
      .at_o             (asked),
      /* verilator lint_off PINCONNECTEMPTY */
      .in_subblocks_o   (),
      /* verilator lint_on PINCONNECTEMPTY */
      .is_last_o        (asks_last)
  );

  assign lookup_o = '{
          subblock: 1'b1,
          ref_list: list_q,
          y: 6'(area_i.y) + {1'b0, asked.y | 5'd1},
          x: (6'(area_i.x) & (cells_in(slice_i.ctb_log2_size) - 1'b1)) + {1'b0, asked.x | 5'd1}
      };
  assign point_o = '{
          corners: unit_i.corners[list_q],
          six_parameter: unit_i.six_parameter,
          size: area_i.size,
          y: unit_i.fallback_mode[list_q] ? 9'(cells_in(area_i.size.height)) : 9'({asked.y, 1'b1}),
          x: unit_i.fallback_mode[list_q] ? 9'(cells_in(area_i.size.width)) : 9'({asked.x, 1'b1})
      };

  // The answers. That of list 1 completes a place.
  offset_t at, at_q;
  mv_t [1:0] mv_q;
  logic [1:0] found_q;
  logic signed [11:0] distance_q;
  logic walking_q, arrives, in_subblocks, is_last, valid_q, in_subblocks_q, is_last_q;

  assign arrives = walking_q &&
      (!has_subblocks || (unit_i.kind == KindAffine ? pending_q[FieldLatency-1] : pending_q[TemporalLatency-1]));

  hw266_motion_walk u_meeting (
      .clk_i,
      .kind_i           (unit_i.kind),
      .size_i           (area_i.size),
      .transform_block_i(transform_block_q),
      .start_i,
      .step_i           (advance_i && arrives),
      .at_o             (at),
      .in_subblocks_o   (in_subblocks),
      .is_last_o        (is_last)
  );

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {asking_q, list_q, pending_q, walking_q, valid_q, valid_o} <= '0;
    end else if (start_i) begin
      asking_q  <= has_subblocks;
      walking_q <= 1'b1;
    end else if (advance_i) begin
      list_q <= asking_q && !list_q;
      if (list_q && asks_last) asking_q <= 1'b0;
      pending_q <= {pending_q[TemporalLatency-2:0], list_q};
      if (arrives && is_last) walking_q <= 1'b0;
      valid_q <= arrives;
      valid_o <= valid_q;
    end
  end

  motion_info_t motion, on_the_line;

  assign on_the_line = unit_i.motion.used == unit_i.second.used ? unit_i.second : unit_i.motion | unit_i.second;

  always_comb begin
    motion = unit_i.motion;
    unique case (unit_i.kind)
      KindAffine: for (int l = 0; l < 2; l++) motion.mv[l] = motion.used[l] ? mv_q[l] : '0;
      KindSbtmvp: if (found_q != '0) {motion.used, motion.mv} = {found_q, mv_q};
      KindGpm: if (distance_q < 12'sd32) motion = distance_q > -12'sd32 ? on_the_line : unit_i.second;
      default: ;
    endcase
  end

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      mv_q <= {unit_i.kind == KindAffine ? field_mv_i : temporal_i, mv_q[1]};
      found_q <= {temporal_found_i, found_q[1]};
      distance_q <= gpm_distance(line_q, {at.x[3:0], 2'd2}, {at.y[3:0], 2'd2});
      {at_q, in_subblocks_q, is_last_q} <= {at, in_subblocks, is_last};
      {at_o, is_subblock_o, is_last_o, motion_o} <= {at_q, in_subblocks_q, is_last_q, motion};
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(TemporalLatency + 5) u_reset_check (
      clk_i, rst_ni, {asking_q, list_q, pending_q, walking_q, valid_q, valid_o});
`endif
endmodule
