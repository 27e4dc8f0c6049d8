include String

let init a ~f = String.init a f
let blit ~src ~src_pos ~dst ~dst_pos ~len = String.blit src src_pos dst dst_pos len
let concat ~sep a = String.concat sep a
let sub a ~pos ~len = String.sub a pos len
let split_on_char ~sep a = String.split_on_char sep a
let map ~f a = String.map f a
let mapi ~f a = String.mapi f a
let fold_left ~f ~init a = String.fold_left f init a
let fold_right ~f a ~init = String.fold_right f a init
let for_all ~f a = String.for_all f a
let exists ~f a = String.exists f a
let iter ~f a = String.iter f a
let iteri ~f a = String.iteri f a
let unsafe_blit ~src ~src_pos ~dst ~dst_pos ~len = String.unsafe_blit src src_pos dst dst_pos len
let fill a ~pos ~len b = String.fill a pos len b
let unsafe_fill a ~pos ~len b = String.fill a pos len b
