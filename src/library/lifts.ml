(* Values as code that spells them out, with the interface of BER's [Lifts]. *)

module Lift_int = struct
  type t = int
  let lift (value : t) = .< value >.
end

module Lift_char = struct
  type t = char
  let lift (value : t) = .< value >.
end

module Lift_float = struct
  type t = float
  let lift (value : t) = .< value >.
end

module Lift_string = struct
  type t = string
  let lift (value : t) = .< value >.
end

let list' elements =
  List.fold_left (fun rest first -> .< .~first :: .~rest >.) .< [] >. (List.rev elements)

let lift_array elements = Codelib.genlet .< Array.of_list .~(list' (Array.to_list elements)) >.

module Lift_option (Element : Codelib.lift) = struct
  type t = Element.t option
  let lift (value : t) =
    match value with Some inner -> .< Some .~(Element.lift inner) >. | None -> .< None >.
end

module Lift_list (Element : Codelib.lift) = struct
  type t = Element.t list
  let lift (values : t) = Codelib.genlet (list' (List.map Element.lift values))
end

module Lift_array (Element : Codelib.lift) = struct
  type t = Element.t array
  let lift (values : t) = lift_array (Array.map Element.lift values)
end
