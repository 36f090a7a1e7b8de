// The beat of `inter` for a unit: which of DMVR, BDOF and PROF apply to it. It is combinational.
module hw266_motion_describe
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
(
    /* verilator lint_off UNUSEDSIGNAL */
    input slice_t        slice_i,
    input cmd_t          cmd_i,
    input derived_t      unit_i,
    input entry_t  [1:0] references_i,
    /* verilator lint_on UNUSEDSIGNAL */
    input slopes_t [1:0] slopes_i,

    output inter_t inter_o
);
  logic [1:0] is_plain;
  logic is_ciip, is_midway, is_large, is_refinable;

  for (genvar l = 0; l < 2; l++) begin : gen_list
    assign is_plain[l] = unit_i.motion.used[l] &&
        !(references_i[l].long_term || references_i[l].resampled || references_i[l].weighted);
  end

  assign is_ciip = cmd_i.op == OpCiip;
  assign is_midway = references_i[0].magnitude == references_i[1].magnitude &&
      references_i[0].distance[7] != references_i[1].distance[7];
  assign is_large = cmd_i.log2_width > 3'd2 && cmd_i.log2_height > 3'd2 &&
      (cmd_i.log2_width > 3'd3 || cmd_i.log2_height > 3'd3);
  assign is_refinable = unit_i.kind == KindTranslation && !is_ciip && is_large && is_plain == 2'b11 && is_midway &&
      unit_i.motion.bcw_idx == '0;

  always_comb begin
    inter_o = '0;
    inter_o.kind = unit_i.kind;
    inter_o.log2_width = cmd_i.log2_width;
    inter_o.log2_height = cmd_i.log2_height;
    inter_o.x = cmd_i.x;
    inter_o.y = cmd_i.y;
    inter_o.sbt = cmd_i.sbt;
    inter_o.sbt_quad = cmd_i.sbt_quad;
    inter_o.sbt_horizontal = cmd_i.sbt_horizontal;
    inter_o.sbt_pos = cmd_i.sbt_pos;
    inter_o.splits_at_32 = slice_i.splits_at_32 && !is_ciip;
    inter_o.bcw_idx = is_ciip ? '0 : unit_i.motion.bcw_idx;
    inter_o.half_sample = unit_i.motion.half_sample;
    inter_o.dmvr = is_refinable && slice_i.dmvr && cmd_i.op == OpMerge;
    inter_o.bdof = is_refinable && slice_i.bdof && cmd_i.op != OpSmvd;
    inter_o.gpm_partition_idx = cmd_i.gpm_partition_idx;
    for (int l = 0; l < 2; l++) begin
      inter_o.prof[l] = unit_i.kind == KindAffine && slice_i.prof && unit_i.motion.used[l] &&
          !references_i[l].resampled && !unit_i.fallback_mode[l] && slopes_i[l] != '0;
      if (inter_o.prof[l]) begin
        inter_o.d_hor_x[l] = 15'(slopes_i[l][0]);
        inter_o.d_ver_x[l] = 15'(slopes_i[l][1]);
        inter_o.d_hor_y[l] = 15'(slopes_i[l][2]);
        inter_o.d_ver_y[l] = 15'(slopes_i[l][3]);
      end
    end
  end
endmodule
