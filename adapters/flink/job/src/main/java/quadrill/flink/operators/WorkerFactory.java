package quadrill.flink.operators;

import java.io.Serializable;
import org.apache.flink.streaming.api.operators.AbstractStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.ChainingStrategy;
import org.apache.flink.streaming.api.operators.OneInputStreamOperatorFactory;
import org.apache.flink.streaming.api.operators.StreamOperator;
import org.apache.flink.streaming.api.operators.StreamOperatorParameters;
import quadrill.flink.wire.Parcel;

/** Makes an operator on the task manager, where the task's mailbox is known. */
final class WorkerFactory<IN> extends AbstractStreamOperatorFactory<Parcel>
    implements OneInputStreamOperatorFactory<IN, Parcel> {
  private static final long serialVersionUID = 1;

  interface Maker<IN> extends Serializable {
    WorkerOperator<IN> make(StreamOperatorParameters<Parcel> parameters);
  }

  private final Maker<IN> maker;

  WorkerFactory(Maker<IN> maker) {
    this.maker = maker;
    setChainingStrategy(ChainingStrategy.ALWAYS);
  }

  @Override
  @SuppressWarnings("unchecked")
  public <T extends StreamOperator<Parcel>> T createStreamOperator(
      StreamOperatorParameters<Parcel> parameters) {
    return (T) maker.make(parameters);
  }

  @Override
  @SuppressWarnings("rawtypes")
  public Class<? extends StreamOperator> getStreamOperatorClass(ClassLoader loader) {
    return WorkerOperator.class;
  }
}
