// coding_tree() and dual_tree_implicit_qt_split() of a CTU, with a stack for the recursion.
module hw266_parse_coding_tree
  import hw266_cabac_tables_pkg::*;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  slice_t  slice_i,
    input  logic    runs_i,
    output logic    done_o,
    output ask_t    ask_o,
    input  answer_t answer_i,

    input  place_t      ctu_i,
    output node_t       node_o,
    output logic        looks_o,
    input  logic        has_neighbours_i,  // from the next cycle on, if it looks
    input  neighbours_t neighbours_i,
    output logic [1:0]  begins_groups_o,   // of the luma QP, and of the chroma offsets

    output logic runs_unit_o,
    input  logic unit_done_i,
    output logic has_no_split_o
);
  typedef enum int {
    Look,
    SplitCuFlag,
    SplitQtFlag,
    MttSplitCuVerticalFlag,
    MttSplitCuBinaryFlag,
    NonInterFlag,
    CodingUnit,
    NextNode,
    Steps
  } step_e;

  typedef enum logic [1:0] {
    SplitQuad,
    SplitBinary,
    SplitTernary,
    SplitTrees
  } split_e;

  typedef struct packed {
    node_t node;
    logic is_local_chroma;  // the one chroma unit of a local dual tree
    logic [3:0] mtt_depth, depth_offset;
    logic [4:0] subdiv;
    logic [1:0] may_begin_group;  // qgOnY and qgOnC
    logic [1:0] is_middle;  // of a horizontal ternary split, or of a vertical one
  } branch_t;

  // A node that is split, with what its parts inherit.
  typedef struct packed {
    branch_t branch;
    split_e split;
    logic vertical, has_local_chroma;
    logic [2:0] next_part;
  } parent_t;

  branch_t branch_q;
  node_t node;
  logic [Steps-1:0] present;
  int next, step;

  assign node = branch_q.node;
  assign node_o = node;

  // The allowed splits. In each pair, horizontal is lowest.
  logic [1:0] is_past_q, allows_binary_q, allows_ternary_q;
  logic allows_quad_q, has_looked_q;

  always_ff @(posedge clk_i) begin
    has_looked_q <= looks_o && has_neighbours_i;
    if (looks_o) begin
      log2_size_t size, chroma;
      logic is_chroma, is_inter, may_deepen, is_above_min_qt, past_right, past_bottom;
      size = node.size;
      chroma = in_plane(size, 1'b1, slice_i.chroma_format_idc);
      is_chroma = node.tree == TreeChroma;
      is_inter = node.mode_type == ModeTypeInter;
      may_deepen = 5'(branch_q.mtt_depth) < 5'(slice_i.max_mtt_depth[is_chroma]) + 5'(branch_q.depth_offset);
      is_above_min_qt = size.width > slice_i.min_qt_log2_size[is_chroma];
      past_right = 17'(node.x) + (17'd1 << size.width) > 17'(slice_i.width);
      past_bottom = 17'(node.y) + (17'd1 << size.height) > 17'(slice_i.height);
      is_past_q <= {past_right, past_bottom};
      allows_quad_q <= branch_q.mtt_depth == '0 && is_above_min_qt && !(is_chroma && chroma.width <= 3'd2);
      for (int vertical = 0; vertical < 2; vertical++) begin
        logic [2:0] cut, kept;
        logic is_against_edge;
        {cut, kept} = vertical == 1 ? {size.width, size.height} : {size.height, size.width};
        is_against_edge = vertical == 1 ? past_bottom || (past_right && size.height == 3'd7) :
            (past_bottom && size.width == 3'd7) || (past_right && (!past_bottom || is_above_min_qt));
        allows_binary_q[vertical] <= may_deepen && cut > slice_i.min_cb_log2_size &&
            longer(size) <= slice_i.max_bt_log2_size[is_chroma] && !branch_q.is_middle[vertical] &&
            !(is_chroma && (log2_area(chroma) <= 4'd4 || (vertical == 1 && chroma.width == 3'd2))) &&
            !is_against_edge && !(cut != 3'd7 && kept == 3'd7) && !(is_inter && log2_area(size) == 4'd5);
        allows_ternary_q[vertical] <= may_deepen && cut - 1'b1 > slice_i.min_cb_log2_size &&
            longer(size) <= slice_i.max_tt_log2_size[is_chroma] &&
            !(is_chroma && (log2_area(chroma) <= 4'd5 || (vertical == 1 && chroma.width == 3'd3))) &&
            !past_right && !past_bottom && !(is_inter && log2_area(size) == 4'd6);
      end
    end
  end

  // The split that the flags so far come to.
  logic split_cu_q, split_qt_q, vertical_q, binary_q, non_inter_q;
  logic has_both_trees, is_split, is_quad, is_vertical, is_binary, is_intra_only, may_be_intra_only;
  logic [1:0] allows_direction;
  logic [1:0][1:0] allowed_count;
  logic [2:0] options;
  split_e split;

  always_comb begin
    logic [3:0] area;
    for (int i = 0; i < 2; i++) allowed_count[i] = 2'(allows_binary_q[i]) + 2'(allows_ternary_q[i]);
    allows_direction = allows_binary_q | allows_ternary_q;
    options = 3'(allowed_count[0]) + 3'(allowed_count[1]) + {1'b0, allows_quad_q, 1'b0};
    has_both_trees = slice_i.dual_tree && node.tree == TreeSingle;
    is_split = has_both_trees || split_cu_q || is_past_q != '0;
    is_quad = allows_direction == '0 ? branch_q.mtt_depth == '0 : split_qt_q;
    // Where only damage leaves no split, a binary one keeps the units inside the picture.
    is_vertical = allows_direction == '0 ? !is_past_q[0] : &allows_direction ? vertical_q : allows_direction[1];
    is_binary = allows_ternary_q[is_vertical] ? binary_q : 1'b1;
    if (has_both_trees) split = node.size.width == 3'd7 ? SplitQuad : SplitTrees;
    else split = is_quad ? SplitQuad : is_binary ? SplitBinary : SplitTernary;

    // modeTypeCondition.
    area = log2_area(node.size) + 4'(split == SplitBinary);
    {is_intra_only, may_be_intra_only} = '0;
    if (is_split && !slice_i.dual_tree && node.mode_type == ModeTypeAll && ^slice_i.chroma_format_idc) begin
      is_intra_only = area == 4'd6;
      may_be_intra_only = split != SplitQuad && ((area == 4'd7 && slice_i.chroma_format_idc == 2'd1) ||
          (is_vertical && node.size.width == (is_binary ? 3'd3 : 3'd4)));
    end

    present[Look] = 1'b1;
    present[SplitCuFlag] = !has_both_trees && !branch_q.is_local_chroma && is_past_q == '0 && options != '0;
    present[SplitQtFlag] = is_split && !has_both_trees && allows_quad_q && allows_direction != '0;
    present[MttSplitCuVerticalFlag] = is_split && !has_both_trees && !is_quad && &allows_direction;
    present[MttSplitCuBinaryFlag] = is_split && !has_both_trees && !is_quad && allowed_count[is_vertical][1];
    present[NonInterFlag] = may_be_intra_only && !is_intra_only && slice_i.slice_type != SliceI;
    present[CodingUnit] = !is_split;
    present[NextNode] = 1'b1;
  end

  logic has_looked, finds_node, is_walked;

  assign looks_o = next == Look || (step == Look && !has_looked_q);
  assign has_looked = step == Look && has_looked_q;
  assign runs_unit_o = step == CodingUnit;
  assign has_no_split_o = next == NextNode && is_split && !has_both_trees && allows_direction == '0 && !is_quad;

  always_comb begin
    logic may_begin;
    may_begin = has_looked && !branch_q.is_local_chroma && !(has_both_trees && node.size.width != 3'd7);
    begins_groups_o[0] = may_begin && branch_q.may_begin_group[0] && branch_q.subdiv <= slice_i.cu_qp_delta_subdiv;
    begins_groups_o[1] =
        may_begin && branch_q.may_begin_group[1] && branch_q.subdiv <= slice_i.cu_chroma_qp_offset_subdiv;
  end

  hw266_parse_steps #(
      .Steps(Steps)
  ) u_steps (
      .clk_i,
      .rst_ni,
      .runs_i,
      .present_i(present),
      .next_o   (next),
      .step_o   (step),
      .ends_i   (has_looked || unit_done_i || finds_node || is_walked || (answer_i.has_flag && step != CodingUnit)),
      .jumps_i  (finds_node),
      .target_i (Look),
      .done_o
  );

  // How many of a neighbour's side go into the node's, as a bit length.
  function automatic logic [2:0] ratio(logic [2:0] own, logic [2:0] adjacent);
    return own < adjacent ? 3'd0 : own - adjacent + 1'b1;
  endfunction

  always_comb begin
    logic [1:0] is_smaller, is_deeper;
    logic [2:0] left_ratio, above_ratio;
    logic [8:0] ctx_inc;
    is_smaller =
        {neighbours_i.extents[1].log2_side < node.size.width, neighbours_i.extents[0].log2_side < node.size.height};
    for (int side = 0; side < 2; side++) is_deeper[side] = neighbours_i.extents[side].cqt_depth > node.cqt_depth;
    left_ratio = ratio(node.size.height, neighbours_i.extents[0].log2_side);
    above_ratio = ratio(node.size.width, neighbours_i.extents[1].log2_side);
    ctx_inc = '0;
    case (next)
      SplitCuFlag: begin
        ctx_inc = count_of(is_smaller & neighbours_i.available) + (options > 3'd4 ? 9'd6 : options > 3'd2 ? 9'd3 : '0);
        ask_o   = flag(ElementSplitCuFlag, CtxSplitCuFlag + ctx_inc);
      end
      SplitQtFlag: begin
        ctx_inc = count_of(is_deeper & neighbours_i.available) + (node.cqt_depth >= 3'd2 ? 9'd3 : '0);
        ask_o   = flag(ElementSplitQtFlag, CtxSplitQtFlag + ctx_inc);
      end
      MttSplitCuVerticalFlag: begin
        if (allowed_count[0] != allowed_count[1]) ctx_inc = allowed_count[1][1] ? 9'd4 : 9'd3;
        else if (&neighbours_i.available && above_ratio != left_ratio) ctx_inc = above_ratio < left_ratio ? 9'd1 : 9'd2;
        ask_o = flag(ElementMttSplitCuVerticalFlag, CtxMttSplitCuVerticalFlag + ctx_inc);
      end
      MttSplitCuBinaryFlag: begin
        ask_o =
            flag(ElementMttSplitCuBinaryFlag, CtxMttSplitCuBinaryFlag + 9'({is_vertical, branch_q.mtt_depth <= 4'd1}));
      end
      NonInterFlag: ask_o = flag(ElementNonInterFlag, CtxNonInterFlag + 9'(neighbours_i.intra != '0));
      default: ask_o = '0;
    endcase
  end

  always_ff @(posedge clk_i) begin
    case (step)
      Look: {split_cu_q, split_qt_q, vertical_q, binary_q, non_inter_q} <= 5'b00001;
      SplitCuFlag: split_cu_q <= answer_i.flag;
      SplitQtFlag: split_qt_q <= answer_i.flag;
      MttSplitCuVerticalFlag: vertical_q <= answer_i.flag;
      MttSplitCuBinaryFlag: binary_q <= answer_i.flag;
      NonInterFlag: non_inter_q <= answer_i.flag;
      default: ;
    endcase
  end

  // The parts of the innermost parent, in turn. Every level halves a side, but for the one that separates the trees.
  parent_t parent_q, pushed, stack_q[16];
  branch_t part;
  logic [3:0] depth_q;
  logic has_part;

  always_comb begin
    pushed = '{branch: branch_q, split: split, vertical: is_vertical, has_local_chroma: 1'b0, next_part: '0};
    if (is_intra_only || may_be_intra_only) begin
      pushed.has_local_chroma = non_inter_q;
      pushed.branch.node.mode_type = non_inter_q ? ModeTypeIntra : ModeTypeInter;
      if (non_inter_q) pushed.branch.node.tree = TreeLuma;
    end
    if (split inside {SplitBinary, SplitTernary}) begin
      pushed.branch.mtt_depth = branch_q.mtt_depth + 1'b1;
      pushed.branch.depth_offset = branch_q.depth_offset + 4'(is_past_q[is_vertical]);
      if (branch_q.mtt_depth < 4'd2 && !(is_binary && is_vertical == branch_q.mtt_depth[0])) begin
        pushed.branch.node.is_split_against_cclm = 1'b1;
      end
    end
    if (split == SplitTernary) begin
      pushed.branch.may_begin_group[0] &= branch_q.subdiv + 5'd2 <= slice_i.cu_qp_delta_subdiv;
      pushed.branch.may_begin_group[1] &= branch_q.subdiv + 5'd2 <= slice_i.cu_chroma_qp_offset_subdiv;
    end
  end

  always_comb begin
    logic [2:0] index, parts;
    logic [1:0][1:0] quarters, cuts;  // before the part, and the halvings of its side: by axis
    index = parent_q.next_part;
    parts = parent_q.split == SplitQuad ? 3'd4 : parent_q.split == SplitTernary ? 3'd3 : 3'd2;
    part = parent_q.branch;
    part.is_middle = '0;
    {quarters, cuts} = '0;
    has_part = index < parts + 3'(parent_q.has_local_chroma);
    if (index == parts) begin
      part.node.tree = TreeChroma;
      part.is_local_chroma = 1'b1;
    end else begin
      unique case (parent_q.split)
        SplitQuad: begin
          {quarters, cuts} = {index[1], 1'b0, index[0], 1'b0, 4'b0101};
          part.node.cqt_depth += 1'b1;
        end
        SplitBinary: {quarters[!parent_q.vertical], cuts[!parent_q.vertical]} = {index[0], 1'b0, 2'd1};
        SplitTernary: begin
          {quarters[!parent_q.vertical], cuts[!parent_q.vertical]} = {index[1], |index[1:0], index[0] ? 2'd1 : 2'd2};
          part.is_middle[parent_q.vertical] = index[0];
        end
        SplitTrees: begin
          part.node.tree = index[0] ? TreeChroma : TreeLuma;
          part.may_begin_group = {index[0], !index[0]};
        end
      endcase
    end
    // A part stays in its CTU.
    part.node.x[6:0] += 7'(quarters[0]) << (part.node.size.width - 3'd2);
    part.node.y[6:0] += 7'(quarters[1]) << (part.node.size.height - 3'd2);
    part.node.size = {part.node.size.height - 3'(cuts[1]), part.node.size.width - 3'(cuts[0])};
    part.subdiv += 5'(cuts[0]) + 5'(cuts[1]);
  end

  assign is_walked = step == NextNode && depth_q == '0;
  assign finds_node = step == NextNode && depth_q != '0 && has_part && part.node.x < slice_i.width &&
      part.node.y < slice_i.height;

  always_ff @(posedge clk_i) begin
    if (!runs_i) begin
      branch_q <= '0;
      {branch_q.node.x, branch_q.node.y, branch_q.node.size} <= {ctu_i.x, ctu_i.y, {2{slice_i.ctb_log2_size}}};
      branch_q.may_begin_group <= '1;
      depth_q <= '0;
    end else if (next == NextNode && is_split) begin
      stack_q[depth_q] <= parent_q;
      parent_q <= pushed;
      depth_q <= depth_q + 1'b1;
    end else if (step == NextNode && has_part) begin
      branch_q <= part;
      parent_q.next_part <= parent_q.next_part + 1'b1;
    end else if (step == NextNode) begin
      parent_q <= stack_q[depth_q-1'b1];
      depth_q  <= depth_q - 1'b1;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{slice_i, answer_i, ctu_i, neighbours_i};
endmodule
