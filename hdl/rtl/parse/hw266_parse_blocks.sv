// Turns what was parsed of a unit into the commands of its transform blocks, one a cycle, while the next is parsed.
module hw266_parse_blocks
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input slice_t slice_i,

    input  logic    in_valid_i,
    output logic    in_ready_o,  // only while it is idle
    input  parsed_t in_i,

    input  logic          ready_i,          // for all of these
    output logic          recon_valid_o,
    output recon_cmd_t    recon_o,
    output logic          residual_valid_o,
    output residual_cmd_t residual_o,
    output logic          vpdu_valid_o,
    output vpdu_t         vpdu_o,
    output logic          block_valid_o,
    output block_t        block_o
);
  localparam logic [1:0] Dct2 = 2'd0, Dst7 = 2'd1, Dct8 = 2'd2;

  parsed_t parsed_q;
  unit_t unit;
  log2_size_t part_q;
  logic [1:0] index_q, last_q, c_idx_q;
  logic is_busy_q, is_chroma, has_chroma, is_thirds, ends_thirds, ends_unit, ends;
  logic [1:0] first_third;

  assign unit = parsed_q.unit;
  assign is_chroma = c_idx_q != 2'd0;
  assign has_chroma = unit.tree != TreeLuma && slice_i.chroma_format_idc != 2'd0 && (!unit.isp || index_q == last_q);
  // The three parts that a subblock transform leaves empty are one transform unit, and go component by component.
  assign is_thirds = unit.sbt_quad && index_q != {2{unit.sbt_pos}};
  assign first_third = 2'(!unit.sbt_pos);
  assign ends_thirds = !is_thirds || index_q == first_third + 2'd2;
  assign ends_unit = ends_thirds && (c_idx_q[1] || !has_chroma);
  assign ends = parsed_q.is_ctu || (ends_unit && index_q == last_q);
  assign in_ready_o = !is_busy_q;

  always_ff @(posedge clk_i) begin
    if (in_ready_o) begin
      log2_size_t part;
      part = part_size(in_i.unit, slice_i.max_tb_log2_size);
      if (in_valid_i) {parsed_q, part_q, last_q} <= {in_i, part, last_part(in_i.unit.size, part)};
      {index_q, c_idx_q} <= {3'd0, in_i.unit.tree == TreeChroma};
    end else if (ready_i) begin
      if (ends_unit || !ends_thirds) index_q <= index_q + 1'b1;
      else if (is_thirds) index_q <= first_third;
      if (ends_thirds) c_idx_q <= ends_unit ? 2'(unit.tree == TreeChroma) : c_idx_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) is_busy_q <= 1'b0;
    else is_busy_q <= is_busy_q ? !(ready_i && ends) : in_valid_i;
  end

  // The block, in luma samples and in its plane.
  transform_unit_t part;
  intra_t intra;
  log2_size_t luma_size, size;
  logic [15:0] luma_x, luma_y;
  logic [6:0] in_ctu, qp;
  logic [1:0] halved;
  logic is_whole, uses_joint_qp;

  function automatic logic [1:0][6:0] offset_of(logic [1:0] index);
    logic [2:0] log2_columns = (&unit.size.width ? 3'd6 : unit.size.width) - part_q.width;
    logic [1:0] column = index & ~(2'b11 << log2_columns), row = index >> log2_columns;
    return {{parsed_q.vpdu[1], 6'(row) << part_q.height}, {parsed_q.vpdu[0], 6'(column) << part_q.width}};
  endfunction

  always_comb begin
    logic [1:0][6:0] offset;
    part = parsed_q.parts[index_q];
    intra = unit.intra[is_chroma];
    is_whole = unit.isp && is_chroma;
    halved = halved_axes(is_chroma, slice_i.chroma_format_idc);
    luma_size = is_whole ? unit.size : part_q;
    size = in_plane(luma_size, is_chroma, slice_i.chroma_format_idc);
    offset = is_whole ? '0 : offset_of(index_q);
    {luma_x, luma_y} = {unit.x[15:7], unit.x[6:0] + offset[0], unit.y[15:7], unit.y[6:0] + offset[1]};
    in_ctu = ~(7'h7f << slice_i.ctb_log2_size);
    uses_joint_qp = is_chroma && part.joint_cbcr && &part.coded[2:1];
    qp = uses_joint_qp ? parsed_q.qps[3] : parsed_q.qps[c_idx_q];
  end

  assign recon_valid_o = is_busy_q && ready_i;
  assign block_valid_o = recon_valid_o && !parsed_q.is_ctu;
  assign residual_valid_o = block_valid_o && part.coded[c_idx_q] && !(uses_joint_qp && c_idx_q[1]);
  assign vpdu_valid_o = block_valid_o && !is_chroma && ((luma_x[5:0] | luma_y[5:0]) & in_ctu[5:0]) == '0;
  assign vpdu_o = {luma_y, luma_x};

  always_comb begin
    recon_o = '0;
    if (!parsed_q.is_ctu) begin
      unique case (unit.mode)
        ModeIntra: recon_o.op = ReconOpIntra;
        ModeInter: recon_o.op = unit.ciip ? ReconOpCiip : ReconOpInter;
        ModeIbc: recon_o.op = ReconOpIbc;
        ModePalette: recon_o.op = ReconOpPalette;
      endcase
      recon_o.tree = recon_tree_e'(unit.tree);
      {recon_o.c_idx, recon_o.log2_height, recon_o.log2_width} = {c_idx_q, size};
      {recon_o.log2_cb_height, recon_o.log2_cb_width, recon_o.cb_x, recon_o.cb_y} = {unit.size, unit.x, unit.y};
      {recon_o.coded, recon_o.joint_cbcr, recon_o.act} = {part.coded, part.joint_cbcr, unit.act};
      {recon_o.x, recon_o.y} = {luma_x >> halved[0], luma_y >> halved[1]};
      {recon_o.mode, recon_o.mip, recon_o.mip_transposed, recon_o.bdpcm, recon_o.ref_idx} = intra;
      recon_o.isp = unit.isp && !is_chroma;
      if (unit.ciip) {recon_o.above_is_intra, recon_o.left_is_intra} = parsed_q.far_intra;
    end
  end

  // What deblocking takes. Sub-partitions thinner than 4 count as one block, which is the first of them.
  always_comb begin
    logic [1:0][6:0] offset;
    logic [1:0][4:0] sides;
    logic [1:0] first_thin;
    offset = is_whole ? '0 : offset_of(is_thirds ? first_third : index_q);
    first_thin = shorter(luma_size) < 3'd2 ? index_q & {shorter(luma_size) == 3'd1, 1'b0} : index_q;
    for (int axis = 0; axis < 2; axis++) begin
      sides[axis] = luma_size[3*axis+:3] < 3'd2 ? 5'd1 : 5'd1 << (luma_size[3*axis+:3] - 3'd2);
      if (is_thirds && unit.sbt_horizontal == 1'(axis)) sides[axis] |= sides[axis] << 1;
    end
    block_o = '{
        reserved: '0,
        qp: 8'($signed(qp)),
        coded: parsed_q.parts[first_thin].coded[c_idx_q] || (is_chroma && part.joint_cbcr),
        subblocks: unit.subblocks,
        bdpcm: intra.bdpcm,
        ciip: unit.ciip,
        mode: unit.mode,
        cb_y: 5'((unit.y[6:0] & in_ctu) >> 2),
        cb_x: 5'((unit.x[6:0] & in_ctu) >> 2),
        tb_height: sides[1],
        tb_width: sides[0],
        tb_y: 5'((7'(unit.y[6:0] + offset[1]) & in_ctu) >> 2),
        tb_x: 5'((7'(unit.x[6:0] + offset[0]) & in_ctu) >> 2),
        log2_height: size.height,
        log2_width: size.width,
        y: (luma_y[6:0] & in_ctu) >> halved[1],
        x: (luma_x[6:0] & in_ctu) >> halved[0],
        c_idx: c_idx_q
    };
  end

  // predModeIntra of the LFNST, after wide angles.
  function automatic logic [7:0] lfnst_mode();
    log2_size_t shape = unit.isp ? unit.size : size;
    logic [2:0] ratio = longer(shape) - shorter(shape);
    logic [6:0] replaced = ratio == 3'd1 ? 7'd6 : 7'd6 + 7'({ratio, 1'b0});
    logic [6:0] mode = intra.mip ? Planar : intra.mode >= FirstCclm ? parsed_q.centre_mode : intra.mode;
    lfnst_mode = 8'(mode);
    if (shape.width > shape.height && mode > Dc && mode < 7'd2 + replaced) lfnst_mode += 8'd65;
    if (shape.height > shape.width && mode > LastAngular - replaced) lfnst_mode -= 8'd67;
  endfunction

  // trTypeVer and trTypeHor of luma.
  function automatic logic [1:0][1:0] transform_types();
    logic is_implicit = unit.isp || (unit.mode == ModeIntra && !slice_i.explicit_mts_intra && !intra.mip);
    logic [1:0] explicit_dct8 = 2'(parsed_q.mts_idx - 1'b1);
    for (int axis = 0; axis < 2; axis++) begin
      logic [1:0] of_sbt = !unit.sbt_pos && unit.sbt_horizontal == 1'(axis) ? Dct8 : Dst7;
      if (unit.sbt) transform_types[axis] = longer(size) <= 3'd5 ? of_sbt : Dct2;
      else if (is_implicit) transform_types[axis] = size[3*axis+:3] inside {[3'd2 : 3'd4]} ? Dst7 : Dct2;
      else transform_types[axis] = parsed_q.mts_idx == '0 ? Dct2 : explicit_dct8[axis] ? Dct8 : Dst7;
    end
  endfunction

  function automatic logic [7:0] scaling_qp(logic skips);
    logic signed [7:0] act_offset = !is_chroma ? -8'sd5 : c_idx_q[1] && !uses_joint_qp ? 8'sd3 : 8'sd1;
    logic signed [7:0] with_act = 8'($signed(qp)) + (unit.act ? act_offset : 8'sd0);
    logic signed [7:0] with_offset = (with_act > 63 ? 8'sd63 : with_act) + $signed(8'(qp_bd_offset(slice_i.bit_depth)));
    logic signed [7:0] least = skips ? 8'(slice_i.min_ts_qp) : 8'd0;
    return with_offset < least ? least : with_offset;
  endfunction

  function automatic logic [4:0] matrix_id();
    logic is_inter = unit.mode != ModeIntra;
    logic [1:0] size_id = longer(size) == 3'd6 ? 2'd3 : 2'(longer(size) - 3'd2);
    if (longer(size) == 3'd1) matrix_id = 5'(is_inter && c_idx_q[1]);
    else if (longer(size) == 3'd6 && !is_chroma) matrix_id = 5'd26 + 5'(is_inter);
    else matrix_id = 5'd2 + 5'({size_id, 2'd0}) + 5'({size_id, 1'b0}) + 5'({2{is_inter}}) + 5'(c_idx_q);
  endfunction

  always_comb begin
    logic skips, has_lfnst;
    skips = part.transform_skip[c_idx_q];
    has_lfnst = parsed_q.lfnst_idx != '0 && !(is_chroma && unit.tree == TreeSingle);
    residual_o = '0;
    if (is_busy_q) begin
      if (intra.bdpcm) residual_o.op = intra.mode == Vertical ? ResidualOpBdpcmVertical : ResidualOpBdpcmHorizontal;
      else if (skips) residual_o.op = ResidualOpSkip;
      else if (has_lfnst) {residual_o.lfnst_idx, residual_o.lfnst_mode} = {parsed_q.lfnst_idx, lfnst_mode()};
      else if (slice_i.mts && !is_chroma) {residual_o.tr_type_ver, residual_o.tr_type_hor} = transform_types();
      {residual_o.c_idx, residual_o.log2_height, residual_o.log2_width} = {c_idx_q, size};
      residual_o.columns = 6'(part.corners[c_idx_q].last_column) + 1'b1;
      residual_o.rows = 6'(part.corners[c_idx_q].last_row) + 1'b1;
      {residual_o.bit_depth, residual_o.qp, residual_o.dep_quant} =
          {slice_i.bit_depth, scaling_qp(skips), slice_i.dep_quant};
      if (is_chroma && part.joint_cbcr) begin
        residual_o.joint_mode = uses_joint_qp ? 2'd2 : {c_idx_q[1], 1'b1};
        residual_o.joint_negative = slice_i.joint_negative;
      end
      residual_o.use_matrix = slice_i.scaling_lists[unit.act] && !skips && !(has_lfnst && slice_i.flat_with_lfnst);
      if (residual_o.use_matrix) residual_o.matrix_id = matrix_id();
    end
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, unit};

`ifndef SYNTHESIS
  hw266_reset_check #(1) u_reset_check (clk_i, rst_ni, is_busy_q);

  /* verilator lint_off SYNCASYNCNET */
  block_is_in_picture :
  assert property (@(posedge clk_i) disable iff (!rst_ni) block_valid_o |->
      int'(luma_x) + (1 << luma_size.width) <= int'(slice_i.width) &&
      int'(luma_y) + (1 << luma_size.height) <= int'(slice_i.height))
  else $error("a block lies outside the picture");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
