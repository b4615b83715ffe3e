//! Feeds an awk program from a tokio stream, and writes each answer as soon as its line has arrived.
//!
//! Try `cargo run -p tokio-feed`, and type lines such as `apples 3`.
//!
//! A feeder stays on the thread that started it. So on a runtime with several threads, start `relay` with
//! `spawn_local` and not with `spawn`.

use std::error::Error;

use tokio::io::{self, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::Builder;

static TOTALS: awkrt::Program = awkc_macros::awk! {
    { total[$1] += $2; print $1, total[$1] }
    END { print NR, "lines" }
};

async fn relay(mut input: impl AsyncRead + Unpin, mut output: impl AsyncWrite + Unpin) -> Result<(), Box<dyn Error>> {
    let (mut feeder, mut piece) = (TOTALS.runner().start()?, vec![0; 16 << 10]);
    while let count @ 1.. = input.read(&mut piece).await? {
        output.write_all(&feeder.feed(&piece[..count])?).await?;
        output.flush().await?;
    }
    let (rest, _outcome) = feeder.finish()?;
    output.write_all(&rest).await?;
    Ok(output.flush().await?)
}

fn main() -> Result<(), Box<dyn Error>> {
    Builder::new_current_thread().build()?.block_on(relay(io::stdin(), io::stdout()))
}

#[test]
fn each_line_is_answered_before_the_next_is_sent() -> Result<(), Box<dyn Error>> {
    // So narrow a stream cuts every line.
    let ((mut questions, input), (output, answers)) = (io::duplex(3), io::duplex(100));
    tokio::task::LocalSet::new().block_on(&Builder::new_current_thread().build()?, async {
        let relayed = tokio::task::spawn_local(relay(input, output));
        let mut answers = io::AsyncBufReadExt::lines(io::BufReader::new(answers));
        for (question, answer) in [("apples 3\n", "apples 3"), ("pears 1\n", "pears 1"), ("apples 4\n", "apples 7")] {
            questions.write_all(question.as_bytes()).await?;
            assert_eq!(answers.next_line().await?.as_deref(), Some(answer));
        }
        drop(questions);
        assert_eq!(answers.next_line().await?.as_deref(), Some("3 lines"));
        relayed.await?
    })
}
