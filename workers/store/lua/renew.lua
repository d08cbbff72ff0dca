-- The heartbeat of a worker whose child runs a task. args: stage, index, holder, stall_seconds.
local status = field('status')
if not status or status == 'cancelled' or status == 'failed' then return answer('stale') end
local task = named_task()
-- The child has yet to claim the task, or is tidying up after it.
if not task or not task.holder then return answer('ok') end
if task.holder ~= args.holder then return answer('stale') end
if now > task.reported_at + args.stall_seconds then
  set_back(task, 'error', 'no progress for ' .. args.stall_seconds .. ' seconds')
  return answer('stale')
end
task.deadline = now + LEASE_SECONDS
save(task)
return answer('ok')
