#include "watchdog/watchdog.hpp"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>

namespace sirena::watchdog {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds kTick{20};
constexpr int kTicksBetweenLooksAtFolder = 5;
constexpr double kTimeToStop = 0.8;  // Seconds in which Python may obey a signal or a cancel.
// So near to `ulimit -v`, any allocation may fail, and Python can then hang.
constexpr uint64_t kLeastAddressSpace = 2 << 20;

struct Orders {
  std::vector<std::string> successor;
  std::string folder, cancel_file;
  std::vector<const char*> words;  // The successor's, a place for the cause, and a null.
};

// A signal handler reads the orders, so old ones are never freed. A process gives only a few.
std::atomic<Orders*> orders;
std::atomic<int> received_signal;
std::atomic<uint64_t> most_bytes;
std::atomic<double> patience_with_memory;
struct sigaction earlier_actions[NSIG];

// The successor keeps the process id and the inheritable descriptors. All threads and memory go.
void hand_over(const char* cause) {
  Orders* const given = orders.exchange(nullptr);
  if (!given) return;
  given->words[given->successor.size()] = cause;
  execv(given->words[0], const_cast<char* const*>(given->words.data()));
  _exit(1);
}

void on_request_to_stop(int number) {
  int none = 0;
  received_signal.compare_exchange_strong(none, number);
  earlier_actions[number].sa_handler(number);
}

// A library that aborts for want of memory still has the errno of the allocation that failed.
void on_crash(int number) {
  if (errno == ENOMEM) {
    hand_over("refusal");
    _exit(ENOMEM);
  }
  sigaction(number, &earlier_actions[number], nullptr);
  raise(number);
}

void intercept(int number, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_ONSTACK;
  sigfillset(&action.sa_mask);
  sigaction(number, &action, &earlier_actions[number]);
}

struct Usage {
  uint64_t address_space = 0, private_bytes = 0;
};

// Zeros on a system without /proc.
Usage usage() {
  char text[128] = {};
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file < 0) return {};
  const bool was_read = read(file, text, sizeof text - 1) > 0;
  close(file);
  unsigned long size, resident, shared;
  if (!was_read || std::sscanf(text, "%lu %lu %lu", &size, &resident, &shared) != 3) return {};
  const uint64_t page = sysconf(_SC_PAGESIZE);
  return {size * page, (resident - shared) * page};
}

bool is_cancelled(const Orders& given) {
  if (given.cancel_file.empty()) return false;
  // NFS would remember for a minute that a name is absent. Opening its folder asks the server.
  const int folder = open(given.folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (folder < 0) return errno == ENOENT;
  const bool is_there = faccessat(folder, given.cancel_file.c_str(), F_OK, 0) == 0;
  close(folder);
  return is_there;
}

class Condition {
 public:
  bool has_lasted(bool holds, double seconds) {
    if (!held_) since_ = Clock::now();
    held_ = holds;
    return holds && std::chrono::duration<double>(Clock::now() - since_).count() >= seconds;
  }

 private:
  bool held_ = false;
  Clock::time_point since_;
};

void* keep_watch(void*) {
  Condition signalled, cancelled, above_limit, out_of_addresses;
  bool has_cancel = false;
  for (uint64_t tick = 0;; ++tick) {
    std::this_thread::sleep_for(kTick);
    const Orders* const given = orders;
    if (!given) continue;
    if (tick % kTicksBetweenLooksAtFolder == 0) has_cancel = is_cancelled(*given);
    const Usage used = usage();
    rlimit allowed;
    getrlimit(RLIMIT_AS, &allowed);
    const uint64_t most = most_bytes;
    if (signalled.has_lasted(received_signal, kTimeToStop))
      hand_over(received_signal == SIGINT ? "SIGINT" : "SIGTERM");
    if (cancelled.has_lasted(has_cancel, kTimeToStop)) hand_over("cancel");
    if (above_limit.has_lasted(most && used.private_bytes > most, patience_with_memory))
      hand_over("limit");
    if (out_of_addresses.has_lasted(used.address_space + kLeastAddressSpace > allowed.rlim_cur,
                                    kTimeToStop))
      hand_over("refusal");
  }
}

void start() {
  exit_when_refused_memory();
  for (int number : {SIGINT, SIGTERM}) {
    struct sigaction present;
    sigaction(number, nullptr, &present);
    if (present.sa_handler != SIG_IGN && present.sa_handler != SIG_DFL)
      intercept(number, on_request_to_stop);
  }
  // The thread, and so the successor, has every signal blocked: a second one cannot cut it short.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 256 << 10);
  pthread_t thread;
  const int failure = pthread_create(&thread, &attributes, keep_watch, nullptr);
  pthread_attr_destroy(&attributes);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  if (failure) throw std::system_error(failure, std::generic_category(), "no thread can start");
}

}  // namespace

void watch(std::vector<std::string> successor, std::string folder, std::string cancel_file) {
  auto* const given =
      new Orders{std::move(successor), std::move(folder), std::move(cancel_file), {}};
  for (const std::string& word : given->successor) given->words.push_back(word.c_str());
  given->words.resize(given->words.size() + 2, nullptr);
  orders = given;
  static std::once_flag once;
  std::call_once(once, start);
}

void limit_memory(uint64_t bytes, double patience) {
  patience_with_memory = patience;
  most_bytes = bytes;
}

void exit_when_refused_memory() {
  // A thread's first exception allocates, and if that fails too, the loader ends the process.
  try {
    throw std::bad_alloc();
  } catch (const std::bad_alloc&) {
  }
  for (int number : {SIGABRT, SIGSEGV}) intercept(number, on_crash);
}

}  // namespace sirena::watchdog
