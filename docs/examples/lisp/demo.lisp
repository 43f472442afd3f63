; Closures and lists that are only reachable from globals, and old objects that gain young ones.

(define range (lambda (n rest) (if (< 0 n) (range (+ n -1) (cons n rest)) rest)))
(define map (lambda (f list) (if list (cons (f (car list)) (map f (cdr list))) ())))
(define fold (lambda (f sum list) (if list (fold f (f sum (car list)) (cdr list)) sum)))
(define sum (lambda (list) (fold (lambda (a b) (+ a b)) 0 list)))
(define repeat (lambda (n f) (if (< 0 n) (begin (f n) (repeat (+ n -1) f)) ())))

; An account is a closure that adds to a captured variable.
(define account (lambda (total) (lambda (amount) (set! total (+ total amount)))))
(define accounts (map account (range 100 ())))

; Each log is a pair whose tail holds its latest entry.
(define logs (map (lambda (n) (cons n ())) (range 100 ())))

; A queue that grows at its last pair.
(define queue (cons 0 ()))
(define last queue)
(define enqueue (lambda (x) (set! last (set-cdr! last (cons x ())))))
(define end (lambda (list) (if (cdr list) (end (cdr list)) list)))

(collect)
(repeat 300 (lambda (n)
  (map (lambda (deposit) (deposit n)) accounts)
  (map (lambda (log) (set-cdr! log (+ n (car log)))) logs)
  (enqueue (sum (range n ())))))
(collect)

(print (sum (map (lambda (deposit) (deposit 0)) accounts))) ; 4520050
(print (sum (map (lambda (log) (cdr log)) logs)))            ; 5150
(print (sum queue))                                          ; 4545100
(print (eq? (end queue) last))                               ; 1
