-- Take the lease of a waiting task. args: stage, index, holder.
local task = named_task()
if not task or (task.holder and task.holder ~= args.holder) then return answer('stale') end
task.holder, task.deadline, task.reported_at = args.holder, now + LEASE_SECONDS, now
save(task)
redis.call('HSET', JOB, 'status', 'running')
redis.call('HSETNX', JOB, 'started_at', now)
redis.call('HSETNX', JOB, 'stage_started_at', now)
fill_window()
return answer('ok')
