-- Record a running task's progress. args: stage, index, holder, counts.
local task = named_task()
if not task or task.holder ~= args.holder then return answer('stale') end
add_counts(task, args.counts)
task.reported_at = now
save(task)
return answer('ok')
