// Hands out the items of one small task after another, to a leading thread and to a helper that
// may come late or never. Tasks take microseconds, so both wait by spinning.
#pragma once
#include <atomic>
#include <thread>

class Sharing {
  public:
    void open() { left = 0, closed = false; }
    // By the leader when it has no more tasks, or by a helper that has failed.
    void close() { closed = true; }

    void post(int items) { unfinished = items, left = items; }

    // An item of the posted task, or a negative number. Read the task only after claiming.
    int claim() { return left.load() > 0 ? left.fetch_sub(1) - 1 : -1; }
    void finish_item() { unfinished.fetch_sub(1); }

    // Both return false once closed.
    bool wait_for_items() { return spin([this] { return left.load() > 0; }); }
    bool wait_for_finish() { return spin([this] { return unfinished.load() == 0; }); }

  private:
    template <class Ready> bool spin(Ready ready) {
        for (unsigned turns = 0; !closed.load(); ++turns) {
            if (ready()) return true;
            if (turns > 20000) std::this_thread::yield();
        }
        return false;
    }

    std::atomic<int> left{0}, unfinished{0};
    std::atomic<bool> closed{true};
};
