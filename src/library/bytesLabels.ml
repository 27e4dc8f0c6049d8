include Bytes

let init a ~f = Bytes.init a f
let sub a ~pos ~len = Bytes.sub a pos len
let sub_string a ~pos ~len = Bytes.sub_string a pos len
let extend a ~left ~right = Bytes.extend a left right
let fill a ~pos ~len b = Bytes.fill a pos len b
let blit ~src ~src_pos ~dst ~dst_pos ~len = Bytes.blit src src_pos dst dst_pos len
let blit_string ~src ~src_pos ~dst ~dst_pos ~len = Bytes.blit_string src src_pos dst dst_pos len
let concat ~sep a = Bytes.concat sep a
let iter ~f a = Bytes.iter f a
let iteri ~f a = Bytes.iteri f a
let map ~f a = Bytes.map f a
let mapi ~f a = Bytes.mapi f a
let fold_left ~f ~init a = Bytes.fold_left f init a
let fold_right ~f a ~init = Bytes.fold_right f a init
let for_all ~f a = Bytes.for_all f a
let exists ~f a = Bytes.exists f a
let split_on_char ~sep a = Bytes.split_on_char sep a
let unsafe_blit ~src ~src_pos ~dst ~dst_pos ~len = Bytes.unsafe_blit src src_pos dst dst_pos len
let unsafe_blit_string ~src ~src_pos ~dst ~dst_pos ~len =
  Bytes.unsafe_blit_string src src_pos dst dst_pos len
let unsafe_fill a ~pos ~len b = Bytes.unsafe_fill a pos len b
