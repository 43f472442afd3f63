; Keeps lists, vectors, strings and closures alive across many collections.
(define (interval from to) (if (> from to) '() (cons from (interval (+ from 1) to))))

(define (safe? row placed distance)
  (or (null? placed)
      (and (not (= (car placed) row))
           (not (= (abs (- (car placed) row)) distance))
           (safe? row (cdr placed) (+ distance 1)))))

(define (solutions size placed)
  (if (= (length placed) size)
      (list placed)
      (let loop ((rows (interval 1 size)))
        (cond ((null? rows) '())
              ((safe? (car rows) placed 1)
               (append (solutions size (cons (car rows) placed)) (loop (cdr rows))))
              (else (loop (cdr rows)))))))

(define (keeper boards) (lambda () (number->string (length boards))))

(define table (make-vector 8 (keeper '())))
(do ((turn 0 (+ turn 1))) ((= turn 64))
  (vector-set! table (modulo turn 8) (keeper (solutions (+ 1 (modulo turn 8)) '()))))
(do ((i 0 (+ i 1))) ((= i 8))
  (display ((vector-ref table i)))
  (display " "))
(newline)
