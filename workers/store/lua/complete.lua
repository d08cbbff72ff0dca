-- Keep a task's outputs; after a stage's last task, begin the next stage. Outputs do not depend
-- on who made them, so the first to arrive is kept even if its lease has lapsed.
-- args: stage, index, counts, next_stage, next_tasks. ARGV[2..]: outputs.
local task = named_task()
if not task then return answer('stale') end
store_blobs(SCRATCH)
add_counts(task, args.counts)
redis.call('HINCRBY', TOTALS, 'tasks', 1)
redis.call('HDEL', TASKS, task.index)
fill_window()
if redis.call('HLEN', TASKS) == 0 then begin_stage(args.next_stage, args.next_tasks) end
return answer('ok')
