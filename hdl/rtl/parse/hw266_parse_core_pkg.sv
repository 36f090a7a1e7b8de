// What passes between the modules of `parse`.
package hw266_parse_core_pkg;
  import hw266_cabac_core_pkg::ctx_idx_t;
  import hw266_cabac_pkg::op_e;
  import hw266_parse_pkg::*;

  localparam int unsigned SampleBits = 10;
  localparam int unsigned ValueBits = 18;
  localparam logic [1:0] SliceB = 2'd0, SliceI = 2'd2;
  localparam logic [6:0] Planar = 7'd0, Dc = 7'd1, Horizontal = 7'd18, Vertical = 7'd50, LastAngular = 7'd66;
  localparam logic [6:0] FirstCclm = 7'd81;

  // Binarisations. Each has a unary prefix, a suffix of bypass bins, or both.
  typedef enum logic [3:0] {
    CodeFlag,
    CodeFixedLength,
    CodeUnary,
    CodeTruncatedBinary,
    CodeExpGolomb,
    CodeRice,
    CodeMvd,
    CodeQpDelta,
    CodeChromaMode,
    CodeInterPredIdc,
    CodeControl
  } code_e;

  // A syntax element to read, or all zeros. Only one module asks at a time, so their questions are joined by OR.
  typedef struct packed {
    logic valid;
    logic [6:0] element;
    logic [3:0] code;
    logic [4:0] max_prefix;
    logic [4:0] size;  // the bits or the order of the suffix; or the engine's operation
    logic [3:0] context_bins;
    ctx_idx_t first;  // the context of bin 0
    ctx_idx_t later;  // that of the others; or the short codes of a truncated binary code
    logic counts_bins;  // binIdx >> shift is added to that
    logic [1:0] shift;
  } ask_t;

  typedef struct packed {
    logic is_free;  // a question would be taken
    logic finishes;  // the element has its last bin
    logic has_flag, flag;  // in that cycle
    logic has_value;  // of any other element, a cycle later
    logic [ValueBits-1:0] value;
    logic done;  // it has either, or an operation has ended
  } answer_t;

  function automatic ask_t binarised(element_e element, code_e code, logic [4:0] max_prefix, logic [4:0] size);
    binarised = '0;
    {binarised.valid, binarised.element, binarised.code, binarised.max_prefix, binarised.size} =
        {1'b1, element, code, max_prefix, size};
  endfunction

  function automatic ask_t with_contexts(ask_t bare, logic [3:0] context_bins, ctx_idx_t first, ctx_idx_t later);
    with_contexts = bare;
    {with_contexts.context_bins, with_contexts.first, with_contexts.later} = {context_bins, first, later};
  endfunction

  function automatic ask_t flag(element_e element, ctx_idx_t ctx_idx);
    return with_contexts(binarised(element, CodeFlag, 5'd1, '0), 4'd1, ctx_idx, '0);
  endfunction

  function automatic ask_t fixed_length(element_e element, logic [4:0] bits);
    return binarised(element, CodeFixedLength, '0, bits);
  endfunction

  function automatic ask_t bypass_unary(element_e element, logic [4:0] most);
    return binarised(element, CodeUnary, most, '0);
  endfunction

  // Only its first bin has a context.
  function automatic ask_t unary(element_e element, logic [2:0] most, ctx_idx_t ctx_idx);
    return with_contexts(bypass_unary(element, 5'(most)), 4'd1, ctx_idx, '0);
  endfunction

  // So many of its bins have contexts, each the one after that of the bin before.
  function automatic ask_t counting_unary(element_e element, logic [3:0] most, logic [3:0] context_bins,
                                          ctx_idx_t ctx_idx);
    counting_unary = with_contexts(bypass_unary(element, 5'(most)), context_bins, ctx_idx, ctx_idx);
    counting_unary.counts_bins = 1'b1;
  endfunction

  function automatic ask_t truncated_binary(element_e element, logic [5:0] values);
    logic [2:0] bits = 3'd1;
    for (int at = 2; at < 6; at++) if (values[at]) bits = 3'(at);
    truncated_binary = binarised(element, CodeTruncatedBinary, '0, 5'(bits));
    truncated_binary.later = (9'd2 << bits) - 9'(values);
  endfunction

  // No legal value has a prefix of this length.
  function automatic ask_t exp_golomb(element_e element, logic [4:0] order);
    return binarised(element, CodeExpGolomb, 5'd12, order);
  endfunction

  function automatic ask_t rice(element_e element, logic [1:0] parameter_k);
    return binarised(element, CodeRice, 5'd17, 5'(parameter_k));
  endfunction

  function automatic ask_t control(op_e op);
    return binarised(ElementEndOfSliceOneBit, CodeControl, '0, 5'(op));
  endfunction

  typedef struct packed {logic [2:0] height, width;} log2_size_t;

  function automatic logic [2:0] longer(log2_size_t size);
    return size.width > size.height ? size.width : size.height;
  endfunction

  function automatic logic [2:0] shorter(log2_size_t size);
    return size.width > size.height ? size.height : size.width;
  endfunction

  function automatic logic [3:0] log2_area(log2_size_t size);
    return 4'(size.width) + 4'(size.height);
  endfunction

  function automatic log2_size_t at_most(log2_size_t size, logic [2:0] limit);
    return {size.height > limit ? limit : size.height, size.width > limit ? limit : size.width};
  endfunction

  // Whether a plane has half as many rows as luma, and half as many columns.
  function automatic logic [1:0] halved_axes(logic is_chroma, logic [1:0] chroma_format_idc);
    return is_chroma ? {chroma_format_idc == 2'd1, ^chroma_format_idc} : 2'b00;
  endfunction

  function automatic log2_size_t in_plane(log2_size_t size, logic is_chroma, logic [1:0] chroma_format_idc);
    logic [1:0] halved = halved_axes(is_chroma, chroma_format_idc);
    return {size.height - 3'(halved[1]), size.width - 3'(halved[0])};
  endfunction

  function automatic logic [3:0] qp_bd_offset(logic [4:0] bit_depth);
    return bit_depth == 5'd8 ? 4'd0 : bit_depth == 5'd9 ? 4'd6 : 4'd12;
  endfunction

  // In the order of the later blocks' ports.
  typedef enum logic [1:0] {
    TreeSingle,
    TreeLuma,
    TreeChroma
  } tree_e;

  typedef enum logic [1:0] {
    ModeIntra,
    ModeInter,
    ModeIbc,
    ModePalette
  } mode_e;

  typedef enum logic [1:0] {
    ModeTypeAll,
    ModeTypeIntra,
    ModeTypeInter
  } mode_type_e;

  // A node of a coding tree, in luma samples.
  typedef struct packed {
    logic [15:0] x, y;
    log2_size_t size;
    tree_e tree;
    mode_type_e mode_type;
    logic [2:0] cqt_depth;
    logic is_split_against_cclm;  // its first multi-type splits are not a horizontal and a vertical binary one
  } node_t;

  typedef struct packed {
    logic [15:0] x, y;
    logic [10:0] column;
    logic left_available, above_available;
  } place_t;

  // What contexts take of an adjacent unit.
  typedef struct packed {
    logic [2:0] log2_side;  // along the edge
    logic [2:0] cqt_depth;
  } extent_t;

  typedef struct packed {
    logic skip, mip, subblocks;
    mode_e mode;
  } modes_t;

  // Of each pair, the left one is lowest. The modes of one that is not available are all 0.
  typedef struct packed {
    logic [1:0] available;
    extent_t [1:0] extents;
    logic [1:0] skip, mip, subblocks, intra, ibc;
    logic [1:0][6:0] qps;
    // Of the units beside the node's last row and last column.
    logic [1:0] far_intra;
    logic [1:0][6:0] candidate_modes;
    // Of the luma that a chroma unit covers.
    logic [6:0] centre_mode, centre_qp;
    logic luma_allows_cclm;
  } neighbours_t;

  function automatic ctx_idx_t count_of(logic [1:0] pair);
    return ctx_idx_t'(pair[0]) + ctx_idx_t'(pair[1]);
  endfunction

  typedef struct packed {
    logic [6:0] mode;
    logic mip, mip_transposed, bdpcm;
    logic [1:0] ref_idx;
  } intra_t;

  typedef struct packed {
    logic [15:0] x, y;
    log2_size_t size;
    tree_e tree;
    mode_e mode;
    logic skip, ciip, subblocks, act, isp, isp_vertical;
    logic sbt, sbt_quad, sbt_horizontal, sbt_pos;
    intra_t [1:0] intra;
  } unit_t;

  // The equal parts that a unit has in a VPDU. Each is a transform unit, or a third of the empty one of an SBT.
  function automatic log2_size_t part_size(unit_t unit, logic [2:0] max_tb_log2_size);
    logic [2:0] cut = unit.isp ? (log2_area(unit.size) == 4'd5 ? 3'd1 : 3'd2) : 3'(unit.sbt) + 3'(unit.sbt_quad);
    logic unused_bits = ^unit;
    part_size = at_most(unit.size, max_tb_log2_size);
    if (unit.isp ? unit.isp_vertical : !unit.sbt_horizontal) part_size.width -= cut;
    else part_size.height -= cut;
  endfunction

  function automatic logic [1:0] last_part(log2_size_t unit, log2_size_t part);
    return ~(2'b11 << (log2_area(at_most(unit, 3'd6)) - log2_area(part)));
  endfunction

  // The corner of a transform block that holds levels.
  typedef struct packed {logic [4:0] last_row, last_column;} corner_t;

  // By cIdx.
  typedef struct packed {
    logic [2:0] coded, transform_skip;
    logic joint_cbcr;
    corner_t [2:0] corners;
  } transform_unit_t;

  // QpY, and the chroma QPs of Cb, Cr and joint chroma. None has QpBdOffset.
  typedef logic [3:0][6:0] qps_t;

  // The start of a CTU, or all of a coding unit in one VPDU.
  typedef struct packed {
    logic is_ctu;
    unit_t unit;
    logic [1:0] vpdu;  // lower, and to the right
    logic [1:0] far_intra, lfnst_idx;
    logic [2:0] mts_idx;
    logic [6:0] centre_mode;
    qps_t qps;
    transform_unit_t [3:0] parts;
  } parsed_t;

  // A level of the current block, or its end, or both. Two of these are joined by OR.
  typedef struct packed {
    logic writes;
    logic [4:0] x, y;
    logic [15:0] level;
    logic commits;
    corner_t corner;
  } level_t;

  // A position in a subblock, or a subblock in a block.
  typedef struct packed {logic [3:0] y, x;} position_t;

  function automatic log2_size_t subblock_size(log2_size_t block);
    if (log2_area(block) < 4'd4) subblock_size = {3'd1, 3'd1};
    else if (block.width < 3'd2) subblock_size = {3'd4 - block.width, block.width};
    else if (block.height < 3'd2) subblock_size = {block.height, 3'd4 - block.height};
    else subblock_size = {3'd2, 3'd2};
  endfunction

  function automatic position_t last_of(log2_size_t size);
    return {~(4'hf << size.height), ~(4'hf << size.width)};
  endfunction

  // The up-right diagonal scan of an area that ends at `last`, backward and forward.
  function automatic position_t scan_before(position_t at, position_t last);
    logic [3:0] diagonal = at.x + at.y - 1'b1;
    if (at.x != '0 && at.y != last.y) scan_before = {at.y + 1'b1, at.x - 1'b1};
    else if (diagonal > last.x) scan_before = {diagonal - last.x, last.x};
    else scan_before = {4'd0, diagonal};
  endfunction

  function automatic position_t scan_after(position_t at, position_t last);
    logic [3:0] diagonal = at.x + at.y + 1'b1;
    if (at.y != '0 && at.x != last.x) scan_after = {at.y - 1'b1, at.x + 1'b1};
    else if (diagonal > last.y) scan_after = {last.y, diagonal - last.y};
    else scan_after = {diagonal, 4'd0};
  endfunction

  // The level, or the nearest that is legal.
  function automatic logic [16:0] checked_level(logic [ValueBits+1:0] magnitude, logic negative);
    logic is_out_of_range = magnitude > (negative ? 32768 : 32767);
    logic [15:0] limit = negative ? 16'h8000 : 16'h7fff;
    return {is_out_of_range, is_out_of_range ? limit : negative ? -16'(magnitude) : 16'(magnitude)};
  endfunction
endpackage
