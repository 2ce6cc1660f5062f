#include "control/commands/reply_queue.hpp"

#include "base/text.hpp"
#include "control/gateway_view.hpp"
#include "io/slices.hpp"

namespace fbsgw::control {
namespace {

constexpr std::size_t longest_reply_in_one_piece = 64 << 10;
// A draft that needs more than these waits until it is the oldest.
constexpr unsigned slices_for_newcomer = 16;

} // namespace

bool ReplyDraft::advance() {
    gateway_.refresh();
    const auto& devices = gateway_.cpu().devices();
    const GatewayLayout layout{gateway_.reloads(), devices.generation(), devices.with_removed_outputs().size()};
    try {
        if (std::exchange(layout_, layout) != layout) {
            text_ = {};
            is_refusal_ = false;
            work_ = writer_(text_);
        }
        return io::Slices::advance(work_);
    } catch (const BadInput& mistake) {
        work_ = {};
        text_ = LongText{refusal(mistake.what()).json};
        is_refusal_ = true;
        return true;
    }
}

bool ReplyDraft::write_at_once() {
    return advance() && is_short();
}

bool ReplyDraft::is_short() const {
    return text_.size() <= longest_reply_in_one_piece;
}

LongText ReplyDraft::take_text() {
    layout_.reset();
    return std::exchange(text_, {});
}

void ReplyQueue::give_line(const std::shared_ptr<ReplyDraft>& draft, const std::shared_ptr<Reply>& reply) {
    add(draft, reply, [draft, reply] {
        auto text = draft->take_text();
        text.end() += '\n';
        reply->give_long(std::move(text));
    });
}

void ReplyQueue::add(std::shared_ptr<ReplyDraft> draft, std::shared_ptr<Reply> reply, std::function<void()> then) {
    drafts_.push_back({std::move(draft), std::move(reply), std::move(then)});
    ask_for_slice();
}

// The oldest gets at least every other slice.
std::deque<ReplyQueue::QueuedDraft>::iterator ReplyQueue::choose() {
    is_turn_of_newcomer_ = !is_turn_of_newcomer_;
    const auto newcomer = std::find_if(drafts_.begin() + 1, drafts_.end(), [](const QueuedDraft& one) {
        return one.slices < slices_for_newcomer && one.draft->is_short();
    });
    return is_turn_of_newcomer_ && newcomer != drafts_.end() ? newcomer : drafts_.begin();
}

// NOLINTBEGIN(misc-no-recursion): it comes back through the loop
void ReplyQueue::ask_for_slice() {
    if (!drafts_.empty() && !std::exchange(awaits_slice_, true)) {
        loop_.slices().run([this] { use_slice(); });
    }
}

// A draft that is under way is finished even for nobody, since dropping it would free all its memory in one piece.
void ReplyQueue::use_slice() {
    awaits_slice_ = false;
    const auto chosen = choose();
    const bool is_dropped = chosen->slices++ == 0 && !chosen->reply->is_wanted();
    if (is_dropped || chosen->draft->advance()) {
        const auto done = std::move(*chosen);
        drafts_.erase(chosen);
        if (done.reply->is_wanted()) {
            done.then();
        }
    }
    ask_for_slice();
}
// NOLINTEND(misc-no-recursion)

} // namespace fbsgw::control
