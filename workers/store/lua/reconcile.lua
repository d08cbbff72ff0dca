-- Offer again each task whose worker, or whose ticket, has vanished. KEYS[7]: RQ's queue.
for _, task in ipairs(open_tasks()) do
  if now > task.deadline then
    if task.holder then
      local cause = 'its worker stopped answering; it may have run out of memory'
      if set_back(task, 'lost', cause) == 'failed' then return answer('failed') end
    elseif not redis.call('LPOS', KEYS[7], task.ticket) then
      offer(task)
    end
  end
end
return answer(#tickets > 0 and 'retried' or 'ok')
